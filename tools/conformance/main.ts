import { resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { LOOPBACK } from '../services/free-port.js';
import { startGridd } from '../services/gridd.js';
import { type GriddCluster, startGriddCluster } from '../services/gridd-cluster.js';
import type { LoopbackServer } from '../services/loopback-server.js';
import { Referee } from './referee.js';
import { type FileReport, findTestFiles, runFiles, type Tally } from './run-files.js';

const DEFAULT_PORT = 1527;

interface Flags {
  readonly host?: string;
  readonly port?: number;
  readonly user: string;
  readonly database: string;
  readonly overflow?: number;
  readonly members?: number;
  readonly partition?: boolean;
  readonly maxSeconds?: number;
  readonly minRecords?: number;
  readonly show: number;
  readonly discount: boolean;
}

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function describeTally({ passed, failed, discounted, notRun }: Tally): string {
  const parts = [`${passed} passed`, `${failed} failed`];
  if (discounted > 0) parts.push(`${discounted} failed by PostgreSQL too`);
  if (notRun > 0) parts.push(`${notRun} not run`);
  return parts.join(', ');
}

function printReport({ path, tally, failures, elapsedMs }: FileReport, shownCount: number): void {
  for (const { record, problem } of failures.slice(0, shownCount)) {
    console.log(`FAIL ${path}:${record.line}\n${`${record.sql}\n${problem}`.replace(/^/gm, '    ')}`);
  }
  console.log(`${path}: ${describeTally(tally)} (${(elapsedMs / 1000).toFixed(1)} s)`);
}

async function main(paths: readonly string[], flags: Flags): Promise<void> {
  // npm moves to the project's root, and leaves the user's own folder in INIT_CWD.
  const files = paths.flatMap((path) => findTestFiles(resolve(process.env.INIT_CWD ?? '.', path)));
  const referee = flags.discount ? new Referee() : undefined;
  let ownServer: LoopbackServer | GriddCluster | undefined;
  try {
    if (flags.members) ownServer = await startGriddCluster(flags.members);
    else if (flags.host === undefined && flags.port === undefined) ownServer = await startGridd();
    const port = ownServer?.port ?? flags.port ?? DEFAULT_PORT;
    const address = { host: flags.host ?? LOOPBACK, port, user: flags.user, database: flags.database };
    const options = {
      address,
      overflowRows: flags.overflow,
      isPartitioned: flags.partition,
      maxSeconds: flags.maxSeconds,
      minRecords: flags.minRecords,
      referee,
    };
    const total = { passed: 0, failed: 0, discounted: 0, notRun: 0 };
    for await (const report of runFiles(files, options)) {
      printReport(report, flags.show);
      for (const key of Object.keys(total) as (keyof Tally)[]) total[key] += report.tally[key];
    }
    console.log(`total: ${describeTally(total)}`);
    if (total.passed + total.failed === 0) throw new Error('no record was run');
    if (total.failed > 0) process.exitCode = 1;
  } finally {
    await Promise.all([ownServer?.stop(), referee?.stop()]);
  }
}

await new Command('npm run conformance --')
  .description('Runs sqllogictest files. Without --host or --port, it starts a server of its own.')
  .argument('<path...>', 'files, or folders to search for .test files')
  .option('--host <host>', `a running server's host (default: ${LOOPBACK})`)
  .option('--port <port>', `a running server's port (default: ${DEFAULT_PORT})`, wholeNumber)
  .option('--user <name>', 'the user to connect as; PGPASSWORD gives a password', 'app')
  .option('--database <name>', 'the database to connect to', 'app')
  .option('--overflow <rows>', 'make every table overflow to disk past this many rows', wholeNumber)
  .option('--partition', 'partition every table by its first column, with one spare copy')
  .addOption(
    new Option('--members <count>', 'start a cluster of this size and its etcd; implies --partition')
      .argParser(wholeNumber)
      .conflicts(['host', 'port'])
      .implies({ partition: true }),
  )
  .option('--max-seconds <seconds>', 'run as much of each file as fits in this time for all', wholeNumber)
  .option('--min-records <count>', 'run so many records of each file even if the time is up', wholeNumber)
  .option('--show <count>', 'failures to print for each file', wholeNumber, 10)
  .option('--no-discount', 'count every failure, and do not start PostgreSQL 15 to see whether it fails too')
  .action(main)
  .parseAsync()
  .catch((error: Error) => {
    console.error(`conformance: ${error.message}`);
    process.exitCode = 2;
  });
