import { CEILING } from '../systems/servers.js';
import type { Timing } from '../timing/compare.js';
import type { Workload } from '../workloads/workload.js';
import { figure, rangeOf, table } from './markdown.js';

export interface Comparison {
  readonly workload: Workload;
  /** gridd's comes first. */
  readonly timings: readonly Timing[];
}

export function targetFor({ targets }: Workload, system: string): number | undefined {
  return Object.entries(targets).find(([peer]) => system.startsWith(peer))?.[1];
}

function verdict(workload: Workload, system: string, ratio: number): [string, string] {
  if (system === CEILING) return [`${Math.round(100 * ratio)}%`, ''];
  const target = targetFor(workload, system);
  return [`${figure(ratio)} ×`, target === undefined ? '' : `${target} ×, ${ratio >= target ? 'met' : '**missed**'}`];
}

export function speedTable(comparisons: readonly Comparison[]): string {
  const rows = comparisons.flatMap(({ workload, timings }) =>
    timings.map(({ system, perSecond, serverMicros }, index) => [
      index === 0 ? `\`${workload.name}\`, ${workload.unit}` : '',
      system,
      figure(perSecond.median),
      rangeOf(perSecond),
      figure(serverMicros),
      ...(index === 0 ? ['', ''] : verdict(workload, system, timings[0].perSecond.median / perSecond.median)),
    ]),
  );
  return table(['Work', 'System', 'A second', 'Range', 'Server µs each', 'gridd ÷ it', 'Target'], rows);
}
