import type { System } from '../systems/system.js';
import type { Scale, Workload } from '../workloads/workload.js';
import { latencyHistogram, type Sample } from './closed-loop.js';

export interface Timing {
  readonly system: string;
  readonly medianPerSecond: number;
  readonly minPerSecond: number;
  readonly maxPerSecond: number;
  readonly p50Ms: number;
  readonly p99Ms: number;
}

const WARM_UP_SHARE = 0.25;

/** Warms each system up, then has them take turns, so that a change in the machine's load falls on all alike. */
export async function compare(
  workload: Workload,
  systems: readonly System[],
  scale: Scale,
  repeats: number,
): Promise<Timing[]> {
  for (const system of systems) await workload.run(system, { ...scale, durationMs: scale.durationMs * WARM_UP_SHARE });
  const samples = systems.map((): Sample[] => []);
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const [index, system] of systems.entries()) samples[index].push(await workload.run(system, scale));
  }
  return systems.map(({ name }, index) => summarize(name, samples[index]));
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function summarize(system: string, samples: readonly Sample[]): Timing {
  const rates = samples.map(({ perSecond }) => perSecond).sort((a, b) => a - b);
  const latencyMicros = latencyHistogram();
  for (const sample of samples) latencyMicros.add(sample.latencyMicros);
  return {
    system,
    medianPerSecond: median(rates),
    minPerSecond: rates[0],
    maxPerSecond: rates[rates.length - 1],
    p50Ms: latencyMicros.getValueAtPercentile(50) / 1000,
    p99Ms: latencyMicros.getValueAtPercentile(99) / 1000,
  };
}
