import { execFile } from 'node:child_process';
import { startPostgres } from '../../../build/tools/services/postgres.js';
import { afterTest, startGrid } from '../../support/grid.js';

const PROGRAM_TIMEOUT_MS = 120_000;

/** What a Node driver needs to reach a gridd that lasts as long as the test. */
export async function griddAddress(t) {
  const { port } = await startGrid(t);
  return { host: '127.0.0.1', port, user: 'app', database: 'app' };
}

/** Gives `work(port)` for a new gridd and for a new PostgreSQL 15. Both take the user and database `postgres`. */
export async function onBothServers(t, work) {
  const [grid, postgres] = await Promise.all([startGrid(t), startPostgres({ settings: { fsync: 'off' } })]);
  afterTest(t, postgres.stop);
  const [ours, theirs] = await Promise.all([work(grid.port), work(postgres.port)]);
  return { gridd: ours, postgres: theirs };
}

/** Runs a client program, with libpq's variables pointing at the port, and gives its output. It must succeed. */
export function runClient(program, args, port, { input = '', env = {}, cwd } = {}) {
  const target = { PGHOST: '127.0.0.1', PGPORT: String(port), PGUSER: 'postgres', PGDATABASE: 'postgres' };
  const options = {
    cwd,
    env: { PATH: process.env.PATH, LANG: 'C.UTF-8', ...target, ...env },
    timeout: PROGRAM_TIMEOUT_MS,
  };
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, options, (error, stdout) => (error ? reject(error) : resolve(stdout)));
    child.stdin.on('error', () => undefined).end(input);
  });
}
