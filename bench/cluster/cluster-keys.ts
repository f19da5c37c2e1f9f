// What one key operation costs a cluster, by the members' own counts, as the cluster grows.
import { setTimeout as sleep } from 'node:timers/promises';
import { figure, table } from '../report/markdown.js';
import { closedLoop } from '../timing/closed-loop.js';
import { median } from '../timing/compare.js';
import type { Scale } from '../workloads/workload.js';
import { costOf } from './cost-of.js';
import { type Cost, KeyCluster, type KeyOperation } from './key-cluster.js';

const OPERATIONS: readonly KeyOperation[] = ['read', 'write'];
const MAX_ROWS = 100_000;
/**
 * Each member compiles its own code, and charges that to whatever it serves, so each needs as many operations first.
 * They come in rounds, since a process that idles for a minute loses its compiled code.
 */
const WARM_UP_ROUNDS = 10;
/** For each member in a round. Most are sent a few at a time, which is quicker. */
const WARM_UP = { bursts: 160, burstSize: 5, singles: 100 };
/** Each timed run is cut into this many, and the lines take turns, so that the machine's drift falls on all alike. */
const TURNS_IN_A_RUN = 2;
const IDLE_MS = 2000;

/** One line of the report. Each turn goes to the next of its `sets`, whose clusters get an operation in turn. */
interface Line {
  readonly title: string;
  readonly sets: readonly (readonly KeyCluster[])[];
  readonly costs: Record<KeyOperation, Cost[]>;
}

function lineOf(title: string, sets: Line['sets']): Line {
  return { title, sets, costs: { read: [], write: [] } };
}

async function warmUp(cluster: KeyCluster, operation: KeyOperation): Promise<void> {
  for (let left = WARM_UP.bursts; left > 0; left--)
    await Promise.all(Array.from({ length: cluster.size * WARM_UP.burstSize }, () => cluster[operation]()));
  for (let left = cluster.size * WARM_UP.singles; left > 0; left--) await cluster[operation]();
}

/** One operation is in flight, so that a small cluster cannot share system calls between several. */
function takeTurn(clusters: readonly KeyCluster[], operation: KeyOperation, durationMs: number): Promise<Cost> {
  let sentCount = 0;
  const request = async (): Promise<number> => {
    await clusters[sentCount++ % clusters.length][operation]();
    return 1;
  };
  return costOf(clusters, async () => (await closedLoop([request], durationMs)).count);
}

/** What a member uses on timers and leases, which the cost of an operation includes. */
async function idleMicros(clusters: readonly KeyCluster[]): Promise<string> {
  const memberCount = clusters.reduce((sum, { size }) => sum + size, 0);
  return figure((await costOf(clusters, () => sleep(IDLE_MS, (memberCount * IDLE_MS) / 1000))).cpuMicros);
}

async function measure(lines: readonly Line[], durationMs: number, repeats: number): Promise<string> {
  for (let turn = 0; turn < repeats * TURNS_IN_A_RUN; turn++) {
    for (const operation of OPERATIONS) {
      for (const { sets, costs } of lines)
        costs[operation].push(await takeTurn(sets[turn % sets.length], operation, durationMs / TURNS_IN_A_RUN));
    }
  }
  const rows: string[][] = [];
  for (const { title, sets, costs } of lines) {
    const cells = OPERATIONS.flatMap((operation) => [
      median(costs[operation].map(({ messages }) => messages)).toFixed(2),
      figure(median(costs[operation].map(({ cpuMicros }) => cpuMicros))),
    ]);
    rows.push([title, ...cells, await idleMicros(sets[0])]);
  }
  const header = OPERATIONS.flatMap((name) => [`Messages a ${name}`, `CPU µs a ${name}`]);
  return table(['Members', ...header, "CPU µs a member's idle second"], rows);
}

/**
 * Processes that take turns on a machine's cores slow each other down, whatever they do. So each size has a control:
 * as many members, doing the same work, in clusters of two that know nothing of each other.
 */
export async function clusterKeys({ rows, durationMs }: Scale, repeats: number): Promise<string> {
  const clusters: KeyCluster[] = [];
  try {
    for (const size of [8, 4, 2, 2, 2, 2]) clusters.push(await KeyCluster.start(size, Math.min(rows, MAX_ROWS)));
    for (let round = 1; round <= WARM_UP_ROUNDS; round++) {
      for (const cluster of clusters) for (const operation of OPERATIONS) await warmUp(cluster, operation);
      console.error(`  warm-up round ${round} of ${WARM_UP_ROUNDS}`);
    }
    const [eight, four, ...pairs] = clusters;
    const eachPair = pairs.map((pair) => [pair]);
    const lines = [
      lineOf('2', eachPair),
      lineOf('4', [[four]]),
      lineOf('4, as two clusters of 2', [pairs.slice(0, 2), pairs.slice(2)]),
      lineOf('8', [[eight]]),
      lineOf('8, as four clusters of 2', [pairs]),
    ];
    return await measure(lines, durationMs, repeats);
  } finally {
    await Promise.all(clusters.map((cluster) => cluster.stop()));
  }
}
