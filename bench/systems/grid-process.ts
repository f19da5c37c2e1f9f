import { fork } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ServerOptions } from 'gridd';

export interface GridProcess {
  readonly port: number;
  readonly pid: number;
  /** The server's own account of its memory, after a full garbage collection. */
  memoryUsage(): Promise<NodeJS.MemoryUsage>;
  /** Ends the server and deletes its data. */
  stop(): Promise<void>;
}

/** Starts an empty server in its own process, on a free loopback port. It ends when this process does. */
export async function startGridProcess(options: ServerOptions = {}): Promise<GridProcess> {
  const dir = mkdtempSync(join(tmpdir(), 'gridd-bench-'));
  const child = fork(new URL('./grid-child.js', import.meta.url), [JSON.stringify({ ...options, dir })], {
    execArgv: [...process.execArgv, '--expose-gc'],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const abandon = (): void => {
    child.kill('SIGKILL');
    rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  };
  process.once('exit', abandon);
  const exited = new Promise<void>((resolve) => {
    child.once('exit', () => {
      process.off('exit', abandon);
      abandon();
      resolve();
    });
  });
  const nextMessage = <T>(): Promise<T> =>
    new Promise((resolve, reject) => {
      child.once('message', (message) => resolve(message as T));
      void exited.then(() => reject(new Error('the gridd server has exited')));
    });

  return {
    pid: child.pid as number,
    port: await nextMessage<number>(),
    memoryUsage(): Promise<NodeJS.MemoryUsage> {
      child.send('memory');
      return nextMessage();
    },
    stop(): Promise<void> {
      if (child.connected) child.disconnect();
      return exited;
    },
  };
}
