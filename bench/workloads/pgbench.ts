import assert from 'node:assert/strict';
import { runPostgresClient } from '../systems/postgres-client.js';
import type { Server, Servers } from '../systems/servers.js';
import { type SqlSystem, withSessions } from '../systems/sql-system.js';
import type { Sample } from '../timing/closed-loop.js';
import type { Contender } from '../timing/compare.js';
import type { Workload } from './workload.js';

const ACCOUNTS_PER_BRANCH = 100_000;
const CLIENTS = 16;
const PIPELINE_DEPTH = 32;
/** The text of pgbench's select-only script. */
const READ = '\\set aid random(1, 100000 * :scale)\nSELECT abalance FROM pgbench_accounts WHERE aid = :aid;\n';
const BALANCES = `SELECT (SELECT coalesce(sum(delta), 0) FROM pgbench_history), (SELECT sum(abalance) FROM pgbench_accounts),
  (SELECT sum(tbalance) FROM pgbench_tellers), (SELECT sum(bbalance) FROM pgbench_branches),
  (SELECT count(*) FROM pgbench_history)`;

const scaleOf = (rows: number): number => Math.ceil(rows / ACCOUNTS_PER_BRANCH);

/** pgbench never looks at an answer, so some accounts are read here first. */
async function initialize(system: SqlSystem, scale: number): Promise<void> {
  await runPostgresClient('pgbench', system.port, [
    '--initialize',
    '--init-steps',
    'dtpgv',
    '--quiet',
    '--scale',
    String(scale),
  ]);
  await withSessions(system, 1, async ([session]) => {
    await session.settle('pgbench_history');
    for (const aid of [1, 54_321, scale * ACCOUNTS_PER_BRANCH]) {
      const read = `SELECT bid, abalance FROM pgbench_accounts WHERE aid = ${aid}`;
      const answer = await runPostgresClient('psql', system.port, ['-XAtc', read]);
      assert.equal(answer, `${Math.ceil(aid / ACCOUNTS_PER_BRANCH)}|0\n`);
    }
  });
}

function loadedSystems(servers: Servers, rows: number): Promise<SqlSystem[]> {
  return servers.once('pgbench', async () => {
    const systems = await servers.sqlSystems({ persistTables: true });
    await Promise.all(systems.map((system) => initialize(system, scaleOf(rows))));
    return systems;
  });
}

/** Counts runs of the script. pgbench takes whole seconds, and fails if any statement does. */
async function timeScript(
  { port }: Server,
  args: readonly string[],
  script: string,
  durationMs: number,
): Promise<Sample> {
  const limit = durationMs < 500 ? ['--transactions', '20'] : ['--time', String(Math.round(durationMs / 1000))];
  const flags = ['--no-vacuum', '--client', String(CLIENTS), ...limit, ...args];
  const report = await runPostgresClient('pgbench', port, flags, script);
  assert.match(report, /^number of failed transactions: 0 /m);
  const count = Number(/^number of transactions actually processed: (\d+)/m.exec(report)?.[1]);
  return { count, elapsedMs: (count * 1000) / Number(/^tps = ([\d.]+)/m.exec(report)?.[1]) };
}

function reads(name: string, title: string, protocol: string, depth: number, target: number): Workload {
  const script = depth === 1 ? READ : `\\startpipeline\n${READ.repeat(depth)}\\endpipeline\n`;
  return {
    name,
    title,
    unit: 'reads',
    targets: { PostgreSQL: target },
    async setUp(servers, rows): Promise<Contender[]> {
      // The built-in script is given as a file, or pgbench would ask the ceiling about its tables.
      const args = ['--protocol', protocol, '--scale', String(scaleOf(rows)), '--file', '-'];
      return [...(await loadedSystems(servers, rows)), ...(await servers.ceilings())].map((server) => ({
        system: server.name,
        pid: server.pid,
        async run(durationMs): Promise<Sample> {
          const { count, elapsedMs } = await timeScript(server, args, script, durationMs);
          return { count: count * depth, elapsedMs };
        },
      }));
    },
  };
}

export const preparedReads = reads('pgbench-prepared', 'pgbench reads, prepared', 'prepared', 1, 2.5);
export const simpleReads = reads('pgbench-simple', 'pgbench reads, simple', 'simple', 1, 2.5);
export const pipelinedReads = reads(
  'pgbench-pipeline',
  'pgbench reads, 32 in a pipeline',
  'prepared',
  PIPELINE_DEPTH,
  6,
);

export const tpcB: Workload = {
  name: 'pgbench-tpcb',
  title: 'pgbench TPC-B, durable',
  unit: 'transactions',
  targets: { PostgreSQL: 2 },
  async setUp(servers, rows): Promise<Contender[]> {
    return (await loadedSystems(servers, rows)).map((system) => {
      let committed = 0;
      return {
        system: system.name,
        pid: system.pid,
        async run(durationMs): Promise<Sample> {
          const sample = await timeScript(system, ['--builtin', 'tpcb-like'], '', durationMs);
          committed += sample.count;
          return sample;
        },
        afterRun: () =>
          withSessions(system, 1, async ([session]) => {
            const [total, ...others] = (await session.query(BALANCES))[0].map(Number);
            assert.deepEqual(others, [total, total, total, committed]);
          }),
      };
    });
  },
};
