import { ConnectionError } from '../errors.js';
import { AbortWatch } from '../wire/abort-watch.js';

interface Waiter<T> {
  readonly resolve: (value: T) => void;
  readonly reject: (error: Error) => void;
  readonly signal: AbortSignal | undefined;
  readonly timer: ReturnType<typeof setTimeout>;
}

/** Callers that wait for a connection, first come first served, each until its time is up or its signal aborts. */
export class WaitQueue<T> {
  private readonly waiters = new Set<Waiter<T>>();
  private readonly aborts = new AbortWatch<Waiter<T>>((waiter) => this.take(waiter)?.reject(cancelled()));

  constructor(private readonly timeoutMs: number) {}

  get size(): number {
    return this.waiters.size;
  }

  wait(signal: AbortSignal | undefined): Promise<T> {
    if (signal?.aborted) return Promise.reject(cancelled());
    return new Promise((resolve, reject) => {
      const timeOut = (): void =>
        this.take(waiter)?.reject(
          new ConnectionError('53300', `no connection of the pool came free within ${this.timeoutMs} ms`),
        );
      const waiter: Waiter<T> = { resolve, reject, signal, timer: setTimeout(timeOut, this.timeoutMs) };
      this.waiters.add(waiter);
      this.aborts.watch(waiter);
    });
  }

  resolveFirst(value: T): void {
    this.take(this.waiters.values().next().value)?.resolve(value);
  }

  rejectFirst(error: Error): void {
    this.take(this.waiters.values().next().value)?.reject(error);
  }

  private take(waiter: Waiter<T> | undefined): Waiter<T> | undefined {
    if (waiter === undefined) return undefined;
    clearTimeout(waiter.timer);
    this.waiters.delete(waiter);
    this.aborts.forget(waiter);
    return waiter;
  }
}

function cancelled(): ConnectionError {
  return new ConnectionError('57014', 'the wait for a connection was cancelled');
}
