import { AbortWatch } from './abort-watch.js';
import type { Call } from './call.js';

/** Calls that wait, in order, for their turn to be sent. One whose signal aborts leaves at once. */
export class HeldCalls {
  private readonly calls = new Set<Call>();
  private readonly aborts = new AbortWatch<Call>((call) => {
    this.remove(call);
    call.failUnsent();
  });

  get size(): number {
    return this.calls.size;
  }

  add(call: Call): void {
    if (call.signal?.aborted) {
      call.failUnsent();
      return;
    }
    this.calls.add(call);
    this.aborts.watch(call);
  }

  /** Takes each call out as it is reached. */
  *drain(): Generator<Call> {
    for (const call of this.calls) {
      this.remove(call);
      yield call;
    }
  }

  rejectAll(error: Error): void {
    for (const call of this.drain()) call.reject(error);
  }

  private remove(call: Call): void {
    this.calls.delete(call);
    this.aborts.forget(call);
  }
}
