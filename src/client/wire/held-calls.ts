import { AbortWatch } from './abort-watch.js';
import type { Call } from './call.js';

/** Calls that wait, in order, for their turn to be sent. One whose signal aborts leaves at once. */
export class HeldCalls {
  private calls = new Set<Call>();
  /** Where `takeWhile` stopped. Starting again from the front of a set would pass all that were taken out of it. */
  private place: { readonly first: Call; readonly rest: Iterator<Call> } | null = null;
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

  /** Puts calls ahead of those that are waiting. */
  addFirst(calls: readonly Call[]): void {
    if (calls.length === 0) return;
    const later = this.calls;
    this.calls = new Set();
    this.place = null;
    for (const call of calls) this.add(call);
    for (const call of later) this.calls.add(call);
  }

  /** Offers calls in order, until one is not taken. */
  takeWhile(take: (call: Call) => boolean): void {
    const rest = this.place?.rest ?? this.calls.values();
    let call: Call | undefined = this.place && this.calls.has(this.place.first) ? this.place.first : rest.next().value;
    for (; call !== undefined && take(call); call = rest.next().value) this.remove(call);
    this.place = call === undefined ? null : { first: call, rest };
  }

  rejectAll(error: Error): void {
    for (const call of this.drain()) call.reject(error);
  }

  private remove(call: Call): void {
    this.calls.delete(call);
    this.aborts.forget(call);
  }
}
