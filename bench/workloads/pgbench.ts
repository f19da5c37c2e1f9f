import assert from 'node:assert/strict';
import { runPostgresClient } from '../systems/postgres-client.js';
import type { Server, Servers } from '../systems/servers.js';
import { type SqlSystem, withSessions } from '../systems/sql-system.js';
import type { Sample } from '../timing/closed-loop.js';
import type { Contender } from '../timing/compare.js';
import { RunningPgbench } from './running-pgbench.js';
import { DURABLE_RUN_FACTOR, MIN_TIMED_MS, type Workload } from './workload.js';

const ACCOUNTS_PER_BRANCH = 100_000;
const CLIENTS = 16;
const PIPELINE_DEPTH = 32;
const FEW_RUNS = 20;
/** Each follows a first second of running. PostgreSQL's connections take this long to come near their full speed. */
const POSTGRES_WARM_UP_MS = 10_000;
const WARM_UP_MS = 2000;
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

/** For runs that are too short for pgbench's clock, which counts whole seconds. */
async function timeFewRuns(port: number, args: readonly string[], script: string): Promise<Sample> {
  const report = await runPostgresClient('pgbench', port, ['--transactions', String(FEW_RUNS), ...args], script);
  const count = CLIENTS * FEW_RUNS;
  assert.match(report, new RegExp(`^number of transactions actually processed: ${count}/`, 'm'));
  return { count, elapsedMs: (count * 1000) / Number(/^tps = ([\d.]+)/m.exec(report)?.[1]) };
}

/** Each run of the script counts as `units`. */
function scriptRunner({ name, port, pid }: Server, flags: readonly string[], script: string, units: number): Contender {
  const args = ['--no-vacuum', '--client', String(CLIENTS), ...flags];
  let pgbench: RunningPgbench | undefined;
  return {
    system: name,
    pid,
    async run(durationMs, isWarmUp): Promise<Sample> {
      if (isWarmUp && durationMs >= MIN_TIMED_MS) pgbench = new RunningPgbench(port, args, script);
      const turnMs = isWarmUp ? (name === 'PostgreSQL' ? POSTGRES_WARM_UP_MS : WARM_UP_MS) : durationMs;
      const { count, elapsedMs } = await (pgbench?.turn(turnMs) ?? timeFewRuns(port, args, script));
      return { count: count * units, elapsedMs };
    },
    close: async () => pgbench?.end(),
  };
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
      const all = [...(await loadedSystems(servers, rows)), ...(await servers.ceilings())];
      return all.map((server) => scriptRunner(server, args, script, depth));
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
  runFactor: DURABLE_RUN_FACTOR,
  async setUp(servers, rows): Promise<Contender[]> {
    return (await loadedSystems(servers, rows)).map((system) => {
      const runner = scriptRunner(system, ['--builtin', 'tpcb-like'], '', 1);
      let counted = 0;
      return {
        ...runner,
        async run(durationMs, isWarmUp): Promise<Sample> {
          const sample = await runner.run(durationMs, isWarmUp);
          counted += sample.count;
          return sample;
        },
        async close(): Promise<void> {
          await runner.close?.();
          const [balances] = await withSessions(system, 1, ([session]) => session.query(BALANCES));
          const [total, accounts, tellers, branches, changes] = balances.map(Number);
          assert.deepEqual([accounts, tellers, branches], [total, total, total]);
          assert.ok(changes >= Math.floor(counted), `${changes} changes were recorded, of ${counted}`);
        },
      };
    });
  },
};
