import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const GRIDD = fileURLToPath(new URL('../../bin/gridd.js', import.meta.url));
const CLASSPATH = fileURLToPath(new URL('.', import.meta.url));

/**
 * Runs `gridd server start` on a free port, with this folder as its classpath. `kill` resolves once it has gone.
 * @param {string} dir
 * @returns {Promise<{ port: number, kill: (signal: NodeJS.Signals) => Promise<unknown> }>}
 */
export async function startServerProcess(dir) {
  const flags = ['--foreground', `--dir=${dir}`, '--client-port=0', `--classpath=${CLASSPATH}`];
  const child = spawn(process.execPath, [GRIDD, 'server', 'start', ...flags], { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  for await (const line of createInterface(child.stdout)) {
    const port = /listening on \S+:(\d+)/.exec(line)?.[1];
    if (port === undefined) continue;
    return {
      port: Number(port),
      kill(signal) {
        child.kill(signal);
        return exited;
      },
    };
  }
  throw new Error('the server did not start');
}
