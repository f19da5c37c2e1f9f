// Everything that the benchmark can measure, in the order in which it runs.
import { CAPACITY_REPORTS } from './capacity/capacity-reports.js';
import { readLatency } from './latency/read-latency.js';
import { startUp } from './latency/start-up.js';
import { listenerInserts } from './listeners/listener-inserts.js';
import { memoryReport } from './memory/memory-report.js';
import { checkouts } from './orders/checkouts.js';
import type { Servers } from './systems/servers.js';
import { bulkLoad } from './workloads/bulk-load.js';
import { colocatedJoin } from './workloads/colocated-join.js';
import { batchedInserts, singleInserts } from './workloads/driver-inserts.js';
import { groupedScan } from './workloads/grouped-scan.js';
import { keyReads } from './workloads/key-reads.js';
import { durableWrites, nativeReads, nativeWrites } from './workloads/native-keys.js';
import { pipelinedReads, preparedReads, simpleReads, tpcB } from './workloads/pgbench.js';
import type { Scale, Workload } from './workloads/workload.js';

/** A measurement of gridd alone, which gives a Markdown table of its own. */
export interface Report {
  readonly name: string;
  report(scale: Scale, repeats: number, servers: Servers): Promise<string>;
}

/** The measurements of a group share their servers and data. */
export const GROUPS: readonly (readonly (Workload | Report)[])[] = [
  [preparedReads, simpleReads, pipelinedReads, tpcB],
  [nativeReads, nativeWrites],
  [durableWrites],
  [bulkLoad, groupedScan, colocatedJoin, keyReads, { name: 'read-latency', report: readLatency }],
  [singleInserts, batchedInserts],
  [
    { name: 'listener-inserts', report: listenerInserts },
    { name: 'checkouts', report: checkouts },
    { name: 'memory', report: memoryReport },
    { name: 'start-up', report: startUp },
  ],
  Array.from(CAPACITY_REPORTS, ([name, report]) => ({ name, report })),
];

export const ALL_MEASUREMENTS = GROUPS.flat();

/** A scaled run leaves these out unless they are named, to stay within a few minutes. */
const UNSCALED = [
  'durable-writes',
  'key-reads',
  'single-inserts',
  'batched-inserts',
  'listener-inserts',
  'checkouts',
  'start-up',
];

export function defaultNames(isScaled: boolean): string[] {
  const names = ALL_MEASUREMENTS.map(({ name }) => name);
  return names.filter((name) => !CAPACITY_REPORTS.has(name) && !(isScaled && UNSCALED.includes(name)));
}
