// `npm run bench`. Results go to standard output, and progress to standard error.

import { availableParallelism, cpus } from 'node:os';
import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import { CAPACITY_REPORTS } from './capacity/capacity-reports.js';
import { listenerInserts } from './listeners/listener-inserts.js';
import { measureRowMemory } from './memory/measure-row-memory.js';
import { checkouts } from './orders/checkouts.js';
import { memoryTable, speedTable } from './report.js';
import { startGriddSystem } from './systems/gridd.js';
import { startPostgresSystem } from './systems/postgres.js';
import type { System } from './systems/system.js';
import { compare, type Timing } from './timing/compare.js';
import { batchedInserts } from './workloads/batched-inserts.js';
import { groupedScan } from './workloads/grouped-scan.js';
import { keyReads } from './workloads/key-reads.js';
import { singleInserts } from './workloads/single-inserts.js';
import type { Workload } from './workloads/workload.js';

const WORKLOADS = [keyReads, groupedScan, singleInserts, batchedInserts];
const PEERS = new Map([['postgres', startPostgresSystem]]);
const MIN_ROWS = 1000;

interface Options {
  readonly rows: number;
  readonly seconds: number;
  readonly repeats: number;
  readonly peers: readonly string[] | false;
}

function numberFrom(minimum: number, kind: 'number' | 'whole number'): (text: string) => number {
  return (text) => {
    const value = Number(text);
    const valid = value >= minimum && (kind === 'number' ? Number.isFinite(value) : Number.isSafeInteger(value));
    if (!valid) throw new InvalidArgumentError(`Expected a ${kind} of at least ${minimum}.`);
    return value;
  };
}

async function timeWorkloads(workloads: readonly Workload[], options: Options): Promise<Map<Workload, Timing[]>> {
  const scale = { rows: options.rows, durationMs: options.seconds * 1000 };
  const results = new Map<Workload, Timing[]>();
  const systems: System[] = [];
  try {
    systems.push(await startGriddSystem());
    for (const [name, start] of PEERS) {
      if (options.peers !== false && options.peers.includes(name)) systems.push(await start());
    }
    for (const workload of workloads) {
      console.error(`running ${workload.name}`);
      for (const system of systems) await workload.setUp?.(system, scale);
      results.set(workload, await compare(workload, systems, scale, options.repeats));
    }
  } finally {
    await Promise.all(systems.map((system) => system.stop()));
  }
  return results;
}

async function main(names: readonly string[], options: Options): Promise<void> {
  const chosen = (name: string): boolean => names.length === 0 || names.includes(name);
  const rows = options.rows.toLocaleString('en-US');
  console.log(
    `${rows} synthetic rows; ${availableParallelism()} cores of ${cpus()[0]?.model}; Node ${process.version}`,
  );

  const workloads = WORKLOADS.filter(({ name }) => chosen(name));
  if (workloads.length > 0) console.log(`\n${speedTable(await timeWorkloads(workloads, options))}`);
  const scale = { rows: options.rows, durationMs: options.seconds * 1000 };
  if (chosen('listener-inserts')) {
    console.error('running listener-inserts');
    console.log(`\n${await listenerInserts(scale, options.repeats)}`);
  }
  if (chosen('checkouts')) {
    console.error('running checkouts');
    console.log(`\n${await checkouts(scale, options.repeats)}`);
  }
  if (chosen('memory')) {
    console.error('running memory');
    console.log(`\n${memoryTable(await measureRowMemory([0, Math.floor(options.rows / 4), options.rows]))}`);
  }
  for (const [name, report] of CAPACITY_REPORTS) {
    if (!names.includes(name)) continue;
    console.error(`running ${name}`);
    console.log(`\n${await report(scale, options.repeats)}`);
  }
}

const peerNames = [...PEERS.keys()];
await new Command('npm run bench --')
  .addArgument(
    new Argument('[workload...]', 'all but the capacity measurements, if none is named').choices([
      ...WORKLOADS.map(({ name }) => name),
      'listener-inserts',
      'checkouts',
      'memory',
      ...CAPACITY_REPORTS.keys(),
    ]),
  )
  .option('--rows <count>', 'rows in the table', numberFrom(MIN_ROWS, 'whole number'), 1_000_000)
  .option('--seconds <number>', 'length of one timed run', numberFrom(0.1, 'number'), 3)
  .option('--repeats <count>', 'timed runs for each system', numberFrom(1, 'whole number'), 3)
  .addOption(new Option('--peers <name...>', 'systems to compare with').choices(peerNames).default(peerNames))
  .option('--no-peers', 'measure gridd alone')
  .action(main)
  .parseAsync();
