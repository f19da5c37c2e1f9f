/** A worker thread that runs scripts, one at a time. */
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { LRUCache } from 'lru-cache';
import type { ScriptJob, ScriptOutcome } from '../messages.js';
import { ScriptError } from '../script-error.js';
import { translateVbScript } from '../vbscript/translate.js';
import { Engine } from './engine.js';
import { MAX_MESSAGE_CHARACTERS } from './limits.js';

export interface ThreadData {
  /** The host posts a reply here, then sets `answered` to 1 and notifies it. */
  readonly replies: MessagePort;
  readonly answered: Int32Array;
}

export type ThreadMessage =
  /** The script's clock starts. */
  | { readonly kind: 'started' }
  | { readonly kind: 'request'; readonly request: string }
  | { readonly kind: 'finished'; readonly outcome: ScriptOutcome };

const TOO_MUCH = `a script may hand over ${MAX_MESSAGE_CHARACTERS} characters of data at once`;
const { replies, answered } = workerData as ThreadData;
const translations = new LRUCache<string, string>({
  maxSize: 8 * 1024 * 1024,
  sizeCalculation: (code, source) => code.length + source.length,
});
let engine: Engine | undefined;

function post(message: ThreadMessage): void {
  parentPort?.postMessage(message);
}

function askHost(request: string): string {
  if (request.length > MAX_MESSAGE_CHARACTERS) return JSON.stringify({ error: TOO_MUCH });
  Atomics.store(answered, 0, 0);
  post({ kind: 'request', request });
  // The notice of an earlier reply may come late, so waking up proves nothing.
  while (Atomics.load(answered, 0) === 0) Atomics.wait(answered, 0, 0);
  return receiveMessageOnPort(replies)?.message;
}

function javaScriptOf({ language, source }: ScriptJob): string {
  if (language === 'JavaScript') return source;
  const code = translations.get(source) ?? translateVbScript(source);
  translations.set(source, code);
  return code;
}

async function run(job: ScriptJob): Promise<ScriptOutcome> {
  try {
    const code = javaScriptOf(job);
    engine ??= await Engine.create(askHost);
    post({ kind: 'started' });
    const outcome = engine.run(code, job);
    if (engine.isSpent) engine = undefined;
    return 'output' in outcome && outcome.output.length > MAX_MESSAGE_CHARACTERS
      ? { failure: { reason: TOO_MUCH } }
      : outcome;
  } catch (error) {
    if (error instanceof ScriptError) return { failure: { reason: error.reason, line: error.line } };
    // QuickJS was left in the middle of something, as when the thread's own stack ends first.
    engine = undefined;
    return { failure: { reason: `the script could not go on: ${error instanceof Error ? error.message : error}` } };
  }
}

parentPort?.on('message', async (job: ScriptJob) => post({ kind: 'finished', outcome: await run(job) }));
