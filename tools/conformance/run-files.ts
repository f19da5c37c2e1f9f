import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parseRecords } from './records.js';
import type { Referee } from './referee.js';
import { type Failure, runRecords, type ServerAddress } from './run-records.js';

export interface FileRunOptions {
  readonly address: ServerAddress;
  readonly overflowRows?: number;
  readonly isPartitioned?: boolean;
  /** Shared among the files, so that the start of each one is run. */
  readonly maxSeconds?: number;
  /** Of each file, whatever the time. */
  readonly minRecords?: number;
  /** Without one, every failure counts. */
  readonly referee?: Referee;
}

export interface Tally {
  readonly passed: number;
  readonly failed: number;
  /** Failed, and failed by PostgreSQL too. */
  readonly discounted: number;
  /** Left out for lack of time. */
  readonly notRun: number;
}

export interface FileReport {
  readonly path: string;
  readonly tally: Tally;
  readonly failures: readonly Failure[];
  readonly elapsedMs: number;
}

/** A file itself, or the `.test` files anywhere under a folder. Throws if there are none. */
export function findTestFiles(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.test'));
  if (names.length === 0) throw new Error(`there are no .test files under ${path}`);
  return names.sort().map((name) => join(path, name));
}

export async function* runFiles(paths: readonly string[], options: FileRunOptions): AsyncGenerator<FileReport> {
  const { address, overflowRows, isPartitioned, maxSeconds = Number.POSITIVE_INFINITY, minRecords, referee } = options;
  const endMs = Date.now() + maxSeconds * 1000;
  for (const [index, path] of paths.entries()) {
    try {
      const records = parseRecords(readFileSync(path, 'utf8'));
      const startMs = Date.now();
      const deadlineMs = startMs + (endMs - startMs) / (paths.length - index);
      const outcome = await runRecords(address, records, { overflowRows, isPartitioned, deadlineMs, minRecords });
      const elapsedMs = Date.now() - startMs;
      const failures = (await referee?.uphold(records, outcome.failures)) ?? outcome.failures;
      const tally = {
        passed: outcome.ranCount - outcome.failures.length,
        failed: failures.length,
        discounted: outcome.failures.length - failures.length,
        notRun: records.length - outcome.ranCount,
      };
      yield { path, tally, failures, elapsedMs };
    } catch (error) {
      throw new Error(`${path}: ${(error as Error).message}`, { cause: error });
    }
  }
}
