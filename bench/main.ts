// `npm run bench`. Results go to standard output, and progress to standard error.

import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import { ALL_MEASUREMENTS, defaultNames, GROUPS } from './measurements.js';
import { figure } from './report/markdown.js';
import { speedChart } from './report/speed-chart.js';
import { type Comparison, speedTable } from './report/speed-table.js';
import { DEFAULT_PEERS, PEERS, type Peer, Servers } from './systems/servers.js';
import { compare } from './timing/compare.js';
import { MIN_TIMED_MS } from './workloads/workload.js';

const MIN_ROWS = 1000;

interface Options {
  readonly rows: number;
  readonly scale: number;
  readonly seconds: number;
  readonly repeats: number;
  readonly peers: readonly Peer[] | false;
  readonly chart?: string;
}

function numberFrom(minimum: number, kind: 'number' | 'whole number'): (text: string) => number {
  return (text) => {
    const value = Number(text);
    const valid = value >= minimum && (kind === 'number' ? Number.isFinite(value) : Number.isSafeInteger(value));
    if (!valid) throw new InvalidArgumentError(`Expected a ${kind} of at least ${minimum}.`);
    return value;
  };
}

async function main(given: readonly string[], options: Options): Promise<void> {
  const names = given.length > 0 ? given : defaultNames(options.scale > 1);
  const rows = options.rows * options.scale;
  const durationMs = options.seconds * 1000;
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}; Node ${process.version}`;
  const heading = `${rows.toLocaleString('en-US')} synthetic rows; ${machine}`;
  const comparisons: Comparison[] = [];
  const reports: string[] = [];
  const servers = new Servers(options.peers || []);
  try {
    for (const group of GROUPS) {
      for (const measurement of group.filter(({ name }) => names.includes(name))) {
        console.error(`${Math.round(process.uptime())} s: ${measurement.name}`);
        if ('report' in measurement) {
          reports.push(await measurement.report({ rows, durationMs }, options.repeats, servers));
          continue;
        }
        const repeats = Math.min(options.repeats, measurement.maxRepeats?.(rows) ?? options.repeats);
        const runMs = durationMs < MIN_TIMED_MS ? durationMs : durationMs * (measurement.runFactor ?? 1);
        const timings = await compare(await measurement.setUp(servers, rows), runMs, repeats);
        comparisons.push({ workload: measurement, timings });
        console.error(timings.map(({ system, perSecond }) => `  ${system} ${figure(perSecond.median)}`).join(''));
      }
      await servers.stop();
    }
  } finally {
    await servers.stop();
    // What was measured before a failure is still shown.
    console.log([heading, ...(comparisons.length > 0 ? [speedTable(comparisons)] : []), ...reports].join('\n\n'));
  }
  if (options.chart !== undefined) writeFileSync(options.chart, speedChart(comparisons, heading));
  console.error(`${Math.round(process.uptime())} s: done`);
}

// Exit handlers end the servers and delete their data, and a signal alone would skip them.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

await new Command('npm run bench --')
  .addArgument(
    new Argument('[name...]', 'those that have a target, if none is named').choices(
      ALL_MEASUREMENTS.map(({ name }) => name),
    ),
  )
  .option('--rows <count>', 'rows in a table', numberFrom(MIN_ROWS, 'whole number'), 1_000_000)
  .option('--scale <times>', 'multiplies the rows, and by default runs less', numberFrom(1, 'whole number'), 1)
  .option('--seconds <number>', 'length of one timed run', numberFrom(0.1, 'number'), 1)
  .option('--repeats <count>', 'timed runs for each system', numberFrom(1, 'whole number'), 3)
  .addOption(new Option('--peers <name...>', 'systems to compare with').choices(PEERS).default(DEFAULT_PEERS))
  .option('--no-peers', 'measure gridd alone')
  .option('--chart <file>', 'write the ratios as an SVG chart')
  .action(main)
  .parseAsync();
