import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { freePort, LOOPBACK } from './free-port.js';

/** Seen from build/tools/services, where this file runs. */
const COMMAND = fileURLToPath(new URL('../../../bin/gridd.js', import.meta.url));
const START_TIMEOUT_MS = 30_000;
const POLL_INTERVAL_MS = 50;

export interface GriddServer {
  readonly host: string;
  readonly port: number;
  /** Ends the server and deletes its data. */
  stop(): Promise<void>;
}

/** Starts this checkout's `gridd` on a free loopback port and an empty folder. Its standard error is ours. */
export async function startGridd(): Promise<GriddServer> {
  const dir = mkdtempSync(join(tmpdir(), 'gridd-server-'));
  const port = await freePort();
  const command = [COMMAND, 'server', 'start', '--foreground', '--dir', dir, '--client-port', String(port)];
  const server = spawn(process.execPath, command, { stdio: ['ignore', 'ignore', 'inherit'] });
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

  const deadline = Date.now() + START_TIMEOUT_MS;
  while (server.exitCode === null && Date.now() < deadline) {
    if (await accepts(port)) return { host: LOOPBACK, port, stop };
    await sleep(POLL_INTERVAL_MS);
  }
  await stop();
  throw new Error('gridd did not start');
}

async function accepts(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
