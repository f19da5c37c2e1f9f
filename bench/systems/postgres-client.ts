import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { LOOPBACK } from '../../tools/services/free-port.js';
import { postgresProgram } from '../../tools/services/postgres.js';

export function clientEnvironment(port: number): NodeJS.ProcessEnv {
  return {
    PGHOST: LOOPBACK,
    PGPORT: String(port),
    PGUSER: 'postgres',
    PGDATABASE: 'postgres',
    PGSSLMODE: 'disable',
    PGGSSENCMODE: 'disable',
  };
}

/** Runs one of PostgreSQL's client programs against a loopback port, and returns its standard output. */
export async function runPostgresClient(
  program: 'pgbench' | 'psql',
  port: number,
  args: readonly string[],
  input = '',
): Promise<string> {
  const running = promisify(execFile)(postgresProgram(program), args, { env: clientEnvironment(port) });
  // A program that ends without reading its input says why in its status.
  running.child.stdin?.on('error', () => {}).end(input);
  return (await running).stdout;
}
