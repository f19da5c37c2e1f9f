// Everything that the benchmark can measure, in the order in which it runs.
import { CAPACITY_REPORTS } from './capacity/capacity-reports.js';
import { clusterKeys } from './cluster/cluster-keys.js';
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
  [{ name: 'cluster-keys', report: clusterKeys }],
  Array.from(CAPACITY_REPORTS, ([name, report]) => ({ name, report })),
];

export const ALL_MEASUREMENTS = GROUPS.flat();

/** These run only when they are named, so that a run takes a few minutes. */
const EXTRAS = [
  'key-reads',
  'single-inserts',
  'batched-inserts',
  'checkouts',
  'cluster-keys',
  ...CAPACITY_REPORTS.keys(),
];
const EXTRAS_WHEN_SCALED = [...EXTRAS, 'pgbench-simple', 'durable-writes', 'listener-inserts', 'start-up'];

export function defaultNames(isScaled: boolean): string[] {
  return ALL_MEASUREMENTS.map(({ name }) => name).filter(
    (name) => !(isScaled ? EXTRAS_WHEN_SCALED : EXTRAS).includes(name),
  );
}
