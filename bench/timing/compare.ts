import { perSecond, type Sample } from './closed-loop.js';
import { processorMs } from './process-time.js';

/** One system, ready for a workload. */
export interface Contender {
  readonly system: string;
  readonly pid: number;
  /** One timed run. It rejects if an answer is wrong. */
  run(durationMs: number, isWarmUp: boolean): Promise<Sample>;
  /** Checks what a run left behind, and tidies up. It is not timed. */
  afterRun?(): Promise<void>;
  /** After the last run, or a failure. */
  close?(): Promise<void>;
}

export interface Spread {
  readonly median: number;
  readonly min: number;
  readonly max: number;
}

export interface Timing {
  readonly system: string;
  readonly perSecond: Spread;
  /** The server's processor time for one unit of work, on all cores. */
  readonly serverMicros: number;
}

/** Warms each system up, then has them take turns, so that a change in the machine's load falls on all alike. */
export function compare(contenders: readonly Contender[], durationMs: number, repeats: number): Promise<Timing[]> {
  return takeTurns(contenders, durationMs, repeats).finally(() =>
    Promise.all(contenders.map((each) => each.close?.())),
  );
}

async function takeTurns(contenders: readonly Contender[], durationMs: number, repeats: number): Promise<Timing[]> {
  for (const contender of contenders) {
    await contender.run(durationMs, true);
    await contender.afterRun?.();
  }
  const runs = contenders.map(() => ({ rates: [] as number[], costs: [] as number[] }));
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const [index, contender] of contenders.entries()) {
      const beforeMs = processorMs(contender.pid);
      const sample = await contender.run(durationMs, false);
      runs[index].costs.push(((processorMs(contender.pid) - beforeMs) * 1000) / sample.count);
      runs[index].rates.push(perSecond(sample));
      await contender.afterRun?.();
    }
  }
  return contenders.map(({ system }, index) => ({
    system,
    perSecond: spreadOf(runs[index].rates),
    serverMicros: median(runs[index].costs),
  }));
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function spreadOf(values: readonly number[]): Spread {
  return { median: median(values), min: Math.min(...values), max: Math.max(...values) };
}
