import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { postgresProgram } from '../../tools/services/postgres.js';
import { clientEnvironment } from '../systems/postgres-client.js';
import type { Sample } from '../timing/closed-loop.js';

const PROGRESS = /^progress: ([\d.]+) s, ([\d.]+) tps, .*, 0 failed$/;
const LONGEST_RUN_SECONDS = 3600;
/** pgbench reports once a second, so a turn ends with the first report after this share of its time. */
const ENOUGH_SHARE = 0.9;

/**
 * One pgbench for all of a system's turns, which is stopped by a signal between them. A new connection to PostgreSQL
 * is a new process, and is several times slower until that has touched the shared buffers.
 */
export class RunningPgbench {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly lines: AsyncIterator<string>;

  constructor(port: number, args: readonly string[], script: string) {
    const flags = ['--time', String(LONGEST_RUN_SECONDS), '--progress', '1', '--progress-timestamp', ...args];
    this.child = spawn(postgresProgram('pgbench'), flags, { env: clientEnvironment(port) });
    this.child.stdin.on('error', () => {}).end(script);
    this.lines = createInterface(this.child.stderr)[Symbol.asyncIterator]();
    process.once('exit', this.end);
  }

  /** Counts runs of the script. */
  async turn(durationMs: number): Promise<Sample> {
    const resumedMs = Date.now();
    this.child.kill('SIGCONT');
    // The first report spans the pause.
    let { atMs: lastMs } = await this.nextReport();
    while (lastMs < resumedMs) lastMs = (await this.nextReport()).atMs;
    const startMs = lastMs;
    let count = 0;
    while (lastMs - startMs < durationMs * ENOUGH_SHARE) {
      const { atMs, perSecond } = await this.nextReport();
      count += (perSecond * (atMs - lastMs)) / 1000;
      lastMs = atMs;
    }
    this.child.kill('SIGSTOP');
    return { count, elapsedMs: lastMs - startMs };
  }

  readonly end = (): void => {
    process.off('exit', this.end);
    this.child.kill('SIGKILL');
  };

  private async nextReport(): Promise<{ atMs: number; perSecond: number }> {
    const { value: line = 'it has ended' } = await this.lines.next();
    const report = PROGRESS.exec(line);
    if (report === null) throw new Error(`pgbench: ${line}`);
    return { atMs: Number(report[1]) * 1000, perSecond: Number(report[2]) };
  }
}
