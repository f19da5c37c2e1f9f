import type { Worker } from 'node:worker_threads';
import type { EngineLog } from '../../engine/engine-log.js';
import { SqlError } from '../../sql/sql-error.js';
import { secretHider } from '../secret-hider.js';
import { describeFailure } from '../thread/describe-failure.js';
import { spawnWorker } from '../thread/spawn-worker.js';
import type { FromLoader, LoaderRequest, LoaderSettings, ToLoader } from './loader-messages.js';

const CLOSE_TIMEOUT_MS = 2000;

interface Call {
  readonly timer: NodeJS.Timeout;
  resolve(value: unknown): void;
  reject(error: SqlError): void;
}

/** One thread of one loader. It retires when it dies, cannot start or overruns a time limit, as it may be stuck. */
export class LoaderThread {
  /** Resolves once the thread has been told to end, with no call left open. */
  readonly ended: Promise<void>;
  private readonly worker: Worker;
  private readonly calls = new Map<number, Call>();
  private readonly hide: (text: string) => string;
  private phase: 'serving' | 'retiring' | 'closing' | 'dead' = 'serving';
  private lastId = 0;
  private onEnded = (): void => {};

  constructor(
    private readonly moduleName: string,
    settings: LoaderSettings,
    private readonly log: EngineLog,
  ) {
    this.hide = secretHider(settings.params);
    this.ended = new Promise((resolve) => {
      this.onEnded = resolve;
    });
    this.worker = spawnWorker('worker/loader-entry', settings);
    this.worker.on('message', (message: FromLoader | null) => this.receive(message));
    this.worker.on('error', (error) => this.end(describeFailure('crashed', error).reason));
    this.worker.on('exit', (code) => this.end(`ended its thread with exit code ${code}`));
  }

  get isServing(): boolean {
    return this.phase === 'serving';
  }

  /** Rejects with 57014 when the time is up, and with 38000 for any other failure. */
  call(request: LoaderRequest, timeoutMs: number): Promise<unknown> {
    const id = ++this.lastId;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.take(id)?.reject(this.failure('57014', `did not answer within ${timeoutMs} ms`));
        this.retire();
      }, timeoutMs);
      this.calls.set(id, { timer, resolve, reject });
      this.worker.postMessage({ ...request, id } satisfies ToLoader);
    });
  }

  /** Once the open calls are done, calls the loader's `close` and ends the thread. */
  retire(): void {
    if (this.phase === 'serving') this.phase = 'retiring';
    if (this.phase !== 'retiring' || this.calls.size > 0) return;
    this.phase = 'closing';
    this.call({ kind: 'close' }, CLOSE_TIMEOUT_MS)
      .catch((error: SqlError) => this.log.warn({ loader: this.moduleName }, `while closing, ${error.message}`))
      .finally(() => this.end('was closed'));
  }

  /** Retires without waiting for the open calls, which fail. */
  abandon(error: SqlError): void {
    if (this.phase === 'closing') return;
    for (const id of this.calls.keys()) this.take(id)?.reject(error);
    this.retire();
  }

  private receive(message: FromLoader | null): void {
    if (message?.kind === 'log') this.log[message.level]({ loader: this.moduleName }, this.hide(message.message));
    else if (message?.kind === 'done') this.take(message.id)?.resolve(message.value);
    else if (message?.kind === 'failed') {
      this.take(message.id)?.reject(this.failure('38000', message.reason));
      if (message.isFatal) this.retire();
    }
    if (this.phase === 'retiring') this.retire();
  }

  private take(id: number): Call | undefined {
    const call = this.calls.get(id);
    this.calls.delete(id);
    clearTimeout(call?.timer);
    return call;
  }

  private end(reason: string): void {
    if (this.phase === 'dead') return;
    const failure = this.failure('38000', reason);
    if (this.phase !== 'closing') this.log.warn({ loader: this.moduleName }, failure.message);
    this.phase = 'dead';
    for (const id of this.calls.keys()) this.take(id)?.reject(failure);
    // A thread inside a blocking system call ends only when that returns, so nothing waits for it.
    this.worker.unref();
    void this.worker.terminate();
    this.onEnded();
  }

  private failure(code: string, reason: string): SqlError {
    return new SqlError(code, `loader "${this.moduleName}" ${this.hide(reason)}`);
  }
}
