import type { ScriptJob, ScriptOutcome } from '../messages.js';
import { ScriptError } from '../script-error.js';
import { MAX_SCRIPT_CHARACTERS } from './limits.js';
import { type HostHandler, ScriptThread } from './script-thread.js';

const MAX_THREADS = 12;
/** So a script that never ends, however many orders run it, leaves threads for the others. */
const MAX_THREADS_FOR_ONE_SCRIPT = 3;
const MAX_WAITING_FOR_ONE_SCRIPT = 1000;
const MAX_WAITING = 4000;
const MAX_WAIT_MS = 30_000;
const IDLE_MS = 60_000;

/** The runs of one script. */
interface Lane {
  running: number;
  readonly waiting: Set<(thread: ScriptThread) => void>;
}

const lanes = new Map<string, Lane>();
const idle: { readonly thread: ScriptThread; readonly timer: NodeJS.Timeout }[] = [];
let running = 0;

/**
 * Runs a job on one of the process's script threads, and gives its output.
 * @throws ScriptError If the script fails, or gets no turn.
 */
export async function runInSandbox(job: ScriptJob, host: HostHandler): Promise<string> {
  if (job.source.length > MAX_SCRIPT_CHARACTERS) {
    throw new ScriptError(`a script may have ${MAX_SCRIPT_CHARACTERS} characters`);
  }
  const lane = lanes.get(job.source) ?? { running: 0, waiting: new Set() };
  const thread = await waitForThread(job.source, lane);
  let outcome: ScriptOutcome;
  try {
    outcome = await thread.run(job, host);
  } finally {
    running--;
    lane.running--;
    if (thread.isAlive) rest(thread);
    dispatch();
  }
  if ('failure' in outcome) throw new ScriptError(outcome.failure.reason, outcome.failure.line);
  return outcome.output;
}

function waitForThread(source: string, lane: Lane): Promise<ScriptThread> {
  const waiting = [...lanes.values()].reduce((sum, { waiting }) => sum + waiting.size, 0);
  if (lane.waiting.size >= MAX_WAITING_FOR_ONE_SCRIPT || waiting >= MAX_WAITING) {
    throw new ScriptError('too many orders are waiting to run scripts');
  }
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      lane.waiting.delete(start);
      dispatch();
      reject(new ScriptError(`the script got no turn to run in ${MAX_WAIT_MS} ms`));
    }, MAX_WAIT_MS);
    const start = (thread: ScriptThread): void => {
      clearTimeout(timer);
      resolve(thread);
    };
    lanes.set(source, lane);
    lane.waiting.add(start);
    dispatch();
  });
}

/** Scripts take turns: one that is served goes to the back of the map, where this loop meets it again. */
function dispatch(): void {
  for (const [source, lane] of lanes) {
    const [start] = lane.waiting;
    if (!start && lane.running === 0) lanes.delete(source);
    if (!start || running >= MAX_THREADS || lane.running >= MAX_THREADS_FOR_ONE_SCRIPT) continue;
    lane.waiting.delete(start);
    lane.running++;
    running++;
    lanes.delete(source);
    lanes.set(source, lane);
    start(takeThread());
  }
}

function takeThread(): ScriptThread {
  for (let entry = idle.pop(); entry; entry = idle.pop()) {
    clearTimeout(entry.timer);
    if (entry.thread.isAlive) return entry.thread;
  }
  return new ScriptThread();
}

/** The last idle thread stays, since one is slow to start. */
function rest(thread: ScriptThread): void {
  const timer = setTimeout(() => {
    if (idle.length === 1) return;
    idle.splice(idle.indexOf(entry), 1);
    thread.stop();
  }, IDLE_MS).unref();
  const entry = { thread, timer };
  idle.push(entry);
}
