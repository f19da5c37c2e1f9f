/** Cancels calls when their signals abort. A signal gets one listener however many calls share it. */
export class AbortWatch<Call extends { readonly signal: AbortSignal | undefined }> {
  private readonly callsBySignal = new Map<AbortSignal, Set<Call>>();

  constructor(private readonly cancel: (call: Call) => void) {}

  watch(call: Call): void {
    const { signal } = call;
    if (!signal) return;
    const calls = this.callsBySignal.get(signal) ?? new Set();
    if (calls.size === 0) signal.addEventListener('abort', this.onAbort);
    this.callsBySignal.set(signal, calls.add(call));
  }

  forget(call: Call): void {
    const { signal } = call;
    if (!signal) return;
    const calls = this.callsBySignal.get(signal);
    if (!calls?.delete(call) || calls.size > 0) return;
    this.callsBySignal.delete(signal);
    signal.removeEventListener('abort', this.onAbort);
  }

  private readonly onAbort = (event: Event): void => {
    for (const call of this.callsBySignal.get(event.target as AbortSignal) ?? []) this.cancel(call);
  };
}
