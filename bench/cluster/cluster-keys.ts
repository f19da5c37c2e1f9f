// What one key operation costs a cluster, by the members' own counts, as the cluster grows.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, connect } from 'gridd/client';
import { startGriddCluster } from '../../tools/services/gridd-cluster.js';
import { figure, table } from '../report/markdown.js';
import { closedLoop } from '../timing/closed-loop.js';
import { median } from '../timing/compare.js';
import { type Scale, scatteredKeys } from '../workloads/workload.js';

const SIZES = [2, 4, 8];
const MAX_ROWS = 100_000;
/** However short the run, so that messages from the run before it count for little. */
const MIN_OPERATIONS = 100;
/** Each member compiles its own code, and charges that to whatever it serves, so each needs as many operations first. */
const WARM_UP_OPERATIONS_A_MEMBER = 10_000;
/** A shorter run is only a check, and is not warmed up. */
const MIN_MEASURED_MS = 500;

type Operation = (client: Client, key: number) => Promise<void>;

const OPERATIONS: Readonly<Record<string, Operation>> = {
  async read(client, key) {
    const { rows } = await client.query('SELECT id FROM pairs WHERE id = ?', [key]);
    assert.equal(rows[0].id, key);
  },
  async write(client, key) {
    const { rowCount } = await client.query('UPDATE pairs SET uses = uses + 1 WHERE id = ?', [key]);
    assert.equal(rowCount, 1);
  },
};

interface Cost {
  readonly messages: number;
  readonly cpuMicros: number;
}

/** By all members, since they started. */
async function spent(client: Client): Promise<Cost> {
  const sql = 'SELECT sum(messages_sent)::float8, sum(cpu_micros)::float8 FROM sys.members';
  const [[messages, cpuMicros]] = (await client.query(sql, [], { rowMode: 'array' })).rows as number[][];
  return { messages, cpuMicros };
}

async function repeat(request: () => Promise<number>, durationMs: number, atLeast: number): Promise<number> {
  let { count } = await closedLoop([request], durationMs);
  while (count < Math.max(MIN_OPERATIONS, atLeast)) count += await request();
  return count;
}

/** One operation is in flight, so that a small cluster cannot share system calls between several. */
async function costOf(client: Client, request: () => Promise<number>, durationMs: number): Promise<Cost> {
  const [start, before] = [await spent(client), await spent(client)];
  const count = await repeat(request, durationMs, 0);
  const after = await spent(client);
  // Asking takes messages too.
  const messages = after.messages - before.messages - (before.messages - start.messages);
  return { messages: Math.max(0, messages) / count, cpuMicros: (after.cpuMicros - before.cpuMicros) / count };
}

/** What the members use between them on timers and leases, which the cost of an operation includes. */
async function idleMicrosPerSecond(client: Client, durationMs: number): Promise<number> {
  const before = await spent(client);
  await sleep(durationMs);
  return (((await spent(client)).cpuMicros - before.cpuMicros) * 1000) / durationMs;
}

async function measure(size: number, { rows, durationMs }: Scale, repeats: number): Promise<string[]> {
  const cluster = await startGriddCluster(size);
  let client: Client | undefined;
  try {
    const routed = await connect({ host: cluster.host, port: cluster.port });
    client = routed;
    const rowCount = Math.min(rows, MAX_ROWS);
    await routed.query('CREATE TABLE pairs (id INT PRIMARY KEY, uses INT) PARTITION BY PRIMARY KEY REDUNDANCY 1');
    await routed.query(`INSERT INTO pairs SELECT generate_series(0, ${rowCount - 1}), 0`);
    const nextKey = scatteredKeys(rowCount);
    const cells = [String(size)];
    for (const operation of Object.values(OPERATIONS)) {
      const request = (): Promise<number> => operation(routed, nextKey()).then(() => 1);
      await repeat(request, durationMs, durationMs < MIN_MEASURED_MS ? 0 : size * WARM_UP_OPERATIONS_A_MEMBER);
      const costs: Cost[] = [];
      while (costs.length < repeats) costs.push(await costOf(routed, request, durationMs));
      cells.push(median(costs.map(({ messages }) => messages)).toFixed(2));
      cells.push(figure(median(costs.map(({ cpuMicros }) => cpuMicros))));
    }
    return [...cells, figure(await idleMicrosPerSecond(routed, durationMs))];
  } finally {
    await client?.close();
    await cluster.stop();
  }
}

export async function clusterKeys(scale: Scale, repeats: number): Promise<string> {
  const lines: string[][] = [];
  for (const size of SIZES) {
    const cells = await measure(size, scale, repeats);
    console.error(`  ${cells.join('  ')}`);
    lines.push(cells);
  }
  const header = Object.keys(OPERATIONS).flatMap((name) => [`Messages a ${name}`, `CPU µs a ${name}`]);
  return table(['Members', ...header, 'CPU µs an idle second'], lines);
}
