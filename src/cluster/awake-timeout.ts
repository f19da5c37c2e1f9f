const STEP_MS = 100;

/**
 * A time limit on a peer. It counts steps, so that a stall of this process, in which no answer could have been read,
 * counts as one step. Returns what cancels it.
 */
export function awakeTimeout(timeoutMs: number, onTimeout: () => void): () => void {
  let steps = Math.ceil(timeoutMs / STEP_MS);
  const timer = setInterval(() => {
    if (--steps > 0) return;
    clearInterval(timer);
    onTimeout();
  }, timeoutMs / steps);
  return () => clearInterval(timer);
}
