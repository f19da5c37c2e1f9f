import { MessageChannel, Worker } from 'node:worker_threads';
import type { ScriptJob, ScriptOutcome } from '../messages.js';
import { tooLong } from './limits.js';
import type { ThreadData, ThreadMessage } from './thread-entry.js';

/** QuickJS stops a script itself, with its line. Only inside one long built-in call can it not. */
const GRACE_MS = 1000;

/** Answers a script's request, within `remainingMs`. It must not reject. */
export type HostHandler = (request: string, remainingMs: number) => Promise<string>;

/** A worker thread with a sandbox. While it is idle, it does not keep the process alive. */
export class ScriptThread {
  isAlive = true;
  private readonly worker: Worker;
  private readonly channel = new MessageChannel();
  private readonly answered = new Int32Array(new SharedArrayBuffer(4));
  private receive: (message: ThreadMessage) => void = () => {};

  constructor() {
    this.worker = new Worker(new URL('./thread-entry.js', import.meta.url), {
      workerData: { replies: this.channel.port2, answered: this.answered } satisfies ThreadData,
      transferList: [this.channel.port2],
      execArgv: [],
      // WebAssembly's frames are on the thread's stack, and are much larger than those that QuickJS counts.
      resourceLimits: { stackSizeMb: 64, maxOldGenerationSizeMb: 256 },
    });
    this.worker.on('message', (message: ThreadMessage) => this.receive(message));
    this.worker.on('error', (error: Error) => this.fail(`the script's thread failed: ${error.message}`));
    this.worker.on('exit', () => this.fail("the script's thread ended"));
  }

  /** One job at a time. It resolves only once the host has no request of the script's under way. */
  run(job: ScriptJob, host: HostHandler): Promise<ScriptOutcome> {
    let timer: NodeJS.Timeout | undefined;
    let deadlineMs = 0;
    let answering: Promise<void> | undefined;
    this.worker.ref();
    this.worker.postMessage(job);
    return new Promise((resolve) => {
      this.receive = (message) => {
        if (message.kind === 'started') {
          deadlineMs = performance.now() + job.timeLimitMs;
          // After a stall of this thread, the script's last message may be waiting: it is read first.
          timer = setTimeout(() => setImmediate(() => timer && this.fail(tooLong(job))), job.timeLimitMs + GRACE_MS);
        } else if (message.kind === 'request') {
          answering = host(message.request, deadlineMs - performance.now()).then((reply) => this.answer(reply));
        } else {
          clearTimeout(timer);
          timer = undefined;
          this.receive = () => {};
          this.worker.unref();
          resolve(Promise.resolve(answering).then(() => message.outcome));
        }
      };
    });
  }

  stop(): void {
    this.isAlive = false;
    this.channel.port1.close();
    void this.worker.terminate();
  }

  private answer(reply: string): void {
    this.channel.port1.postMessage(reply);
    Atomics.store(this.answered, 0, 1);
    Atomics.notify(this.answered, 0);
  }

  private fail(reason: string): void {
    this.stop();
    this.receive({ kind: 'finished', outcome: { failure: { reason } } });
  }
}
