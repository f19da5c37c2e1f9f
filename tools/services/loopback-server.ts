import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { becomesReady, type Patience } from './becomes-ready.js';
import { freePort, LOOPBACK } from './free-port.js';

const START: Patience = { timeoutMs: 30_000, intervalMs: 20 };

export interface LoopbackServer {
  readonly host: string;
  readonly port: number;
  readonly pid: number;
  /** Ends the server and deletes its data. */
  stop(): Promise<void>;
}

/** Runs a command in an empty folder, and waits until it accepts on a free loopback port. Its standard error is ours. */
export async function startLoopbackServer(
  name: string,
  commandFor: (dir: string, port: number) => readonly string[],
): Promise<LoopbackServer> {
  const dir = mkdtempSync(join(tmpdir(), 'gridd-server-'));
  const port = await freePort();
  const [program, ...args] = commandFor(dir, port);
  const server = spawn(program, args, { cwd: dir, stdio: ['ignore', 'ignore', 'inherit'] });
  const abandon = (): void => {
    server.kill('SIGKILL');
    rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  };
  const stop = async (): Promise<void> => {
    process.off('exit', abandon);
    if (server.kill('SIGKILL')) await once(server, 'exit');
    abandon();
  };
  process.once('exit', abandon);

  if (await becomesReady(server, START, () => checkAccepts(port))) {
    return { host: LOOPBACK, port, pid: server.pid as number, stop };
  }
  await stop();
  throw new Error(`${name} did not start`);
}

async function checkAccepts(port: number): Promise<void> {
  const socket = connect(port, LOOPBACK);
  await once(socket, 'connect').finally(() => socket.destroy());
}
