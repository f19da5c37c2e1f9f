/** A connection that has messages to be handled. */
export interface Waiter {
  /** Handles them, holds its answers back, and returns a recent `performance.now()`. */
  takeTurn(): number;
  sendAnswers(): void;
}

/** Answers wait no longer than this for other connections' statements to start, so their clients are kept busy. */
const MAX_HOLD_MS = 0.1;

let waiters: Waiter[] = [];

/**
 * Serves the connections that were read in one turn of the event loop together, and then writes to them together.
 * A system call empties the processor's caches, so a statement runs faster after another than after a read.
 */
export function joinRound(waiter: Waiter): void {
  if (waiters.push(waiter) === 1) setImmediate(runRound);
}

function runRound(): void {
  const round = waiters;
  waiters = [];
  let heldSinceMs = 0;
  for (let served = 0, answered = 0; served < round.length; ) {
    const nowMs = round[served].takeTurn();
    if (served++ === answered) heldSinceMs = nowMs;
    if (served < round.length && nowMs - heldSinceMs < MAX_HOLD_MS) continue;
    while (answered < served) round[answered++].sendAnswers();
  }
}
