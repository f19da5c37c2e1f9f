import { type ChildProcess, execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { becomesReady, type Patience } from './becomes-ready.js';
import { ensureDebianPackage } from './debian-package.js';
import { freePort, LOOPBACK } from './free-port.js';

const BIN_DIR = '/usr/lib/postgresql/15/bin';
const USER = 'postgres';
const START: Patience = { timeoutMs: 60_000, intervalMs: 50 };

const run = promisify(execFile);

export interface PostgresOptions {
  /** Server settings by name, such as `{ fsync: 'off' }`. The rest keep PostgreSQL's defaults. */
  readonly settings?: Readonly<Record<string, string | number>>;
}

/** `host`, `port`, `user` and `database` are what a driver needs. There is no password. */
export interface PostgresServer {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly database: string;
  /** Of the server as it was first started. */
  readonly pid: number;
  /** Ends the server as a crash would, runs `work`, and starts it again on the same port and data. */
  whileDown(work: () => Promise<void>): Promise<void>;
  /** Ends the server and deletes its data. */
  stop(): Promise<void>;
}

/** The path of one of PostgreSQL 15's programs, such as `pgbench`. Installs them if they are missing. */
export function postgresProgram(name: string): string {
  ensureDebianPackage('postgresql-15', join(BIN_DIR, 'postgres'));
  return join(BIN_DIR, name);
}

/** Starts an empty PostgreSQL 15 on a free loopback port, with the C locale, UTF-8 and UTC. */
export async function startPostgres(options: PostgresOptions = {}): Promise<PostgresServer> {
  const initdb = postgresProgram('initdb');
  const account = serverAccount();
  const dir = mkdtempSync(join(tmpdir(), 'gridd-postgres-'));
  if (account) chownSync(dir, account.uid, account.gid);
  const processOptions = { ...account, cwd: dir, env: { PATH: process.env.PATH, TZ: 'UTC' } };
  const logPath = join(dir, 'log');
  let server: ChildProcess | undefined;

  // SIGQUIT skips the last checkpoint, which data that is about to be deleted does not need.
  const abandon = (): void => {
    server?.kill('SIGQUIT');
    rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  };
  const stop = async (): Promise<void> => {
    process.off('exit', abandon);
    if (server?.kill('SIGQUIT')) await once(server, 'exit');
    abandon();
  };
  process.once('exit', abandon);

  try {
    const initdbArguments = ['-D', 'data', '-U', USER, '--auth=trust', '--locale=C', '--encoding=UTF8', '--no-sync'];
    await run(initdb, initdbArguments, processOptions);
    const port = await freePort();
    const settings = {
      timezone: 'UTC',
      ...options.settings,
      listen_addresses: LOOPBACK,
      port,
      unix_socket_directories: '',
    };
    const flags = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
    const launch = async (): Promise<void> => {
      const log = openSync(logPath, 'a');
      server = spawn(postgresProgram('postgres'), ['-D', 'data', ...flags], {
        ...processOptions,
        stdio: ['ignore', log, log],
      });
      closeSync(log);
      if (!(await becomesReady(server, START, () => checkReady(port)))) {
        throw new Error(`PostgreSQL did not start:\n${readFileSync(logPath, 'utf8')}`);
      }
    };
    const whileDown = async (work: () => Promise<void>): Promise<void> => {
      if (server?.kill('SIGQUIT')) await once(server, 'exit');
      await work().finally(launch);
    };
    await launch();
    return { host: LOOPBACK, port, user: USER, database: 'postgres', pid: server?.pid as number, whileDown, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** PostgreSQL refuses to run as root, so root borrows the account that the package made. */
function serverAccount(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string): number => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

async function checkReady(port: number): Promise<void> {
  await run(postgresProgram('pg_isready'), ['-h', LOOPBACK, '-p', String(port), '-U', USER]);
}
