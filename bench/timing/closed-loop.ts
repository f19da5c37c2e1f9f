/** One timed run. */
export interface Sample {
  /** In the workload's unit. */
  readonly count: number;
  readonly elapsedMs: number;
}

/** Makes one request and checks its answer. Returns how many of the workload's units it did; 0 ends its loop. */
export type Request = () => Promise<number>;

export function perSecond({ count, elapsedMs }: Sample): number {
  return (count * 1000) / elapsedMs;
}

/** Runs the loops side by side. Each goes on while `isRunning` says so, and returns how many units it did. */
export async function timeLoops(
  loops: readonly ((isRunning: () => boolean) => Promise<number>)[],
  durationMs: number,
): Promise<Sample> {
  let isOver = false;
  const timer = setTimeout(() => {
    isOver = true;
  }, durationMs);
  const startMs = performance.now();
  const counts = await Promise.all(loops.map((loop) => loop(() => !isOver))).finally(() => {
    isOver = true;
    clearTimeout(timer);
  });
  return { count: counts.reduce((sum, count) => sum + count, 0), elapsedMs: performance.now() - startMs };
}

/** Runs the requests side by side, each again as soon as it has finished, until the time is up. */
export function closedLoop(requests: readonly Request[], durationMs: number): Promise<Sample> {
  const loops = requests.map((request) => async (isRunning: () => boolean) => {
    let count = 0;
    for (let done = -1; done !== 0 && isRunning(); count += done) done = await request();
    return count;
  });
  return timeLoops(loops, durationMs);
}
