const tickers = new Map<number, { readonly timer: NodeJS.Timeout; readonly listeners: Set<() => void> }>();

/** As `setInterval`, but all with one interval share a timer, so that many links wake an idle process only once. */
export function shareTicks(intervalMs: number, listener: () => void): () => void {
  const ticker = tickers.get(intervalMs) ?? {
    timer: setInterval(() => {
      for (const each of ticker.listeners) each();
    }, intervalMs).unref(),
    listeners: new Set<() => void>(),
  };
  tickers.set(intervalMs, ticker);
  ticker.listeners.add(listener);
  return () => {
    if (!ticker.listeners.delete(listener) || ticker.listeners.size > 0) return;
    clearInterval(ticker.timer);
    tickers.delete(intervalMs);
  };
}
