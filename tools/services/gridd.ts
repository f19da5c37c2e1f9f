import { fileURLToPath } from 'node:url';
import { type LoopbackServer, startLoopbackServer } from './loopback-server.js';

/** Seen from build/tools/services, where this file runs. */
export const GRIDD_COMMAND = fileURLToPath(new URL('../../../bin/gridd.js', import.meta.url));

/** Starts this checkout's `gridd` on a free loopback port and an empty folder. */
export function startGridd(): Promise<LoopbackServer> {
  return startLoopbackServer('gridd', (dir, port) => [
    process.execPath,
    GRIDD_COMMAND,
    ...['server', 'start', '--foreground', '--dir', dir, '--client-port', String(port)],
  ]);
}
