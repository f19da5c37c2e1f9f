import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { connect } from 'gridd/client';
import { startGridProcess } from '../systems/grid-process.js';

/** Seen from build/bench/capacity, where this file runs. */
const COMMAND = fileURLToPath(new URL('../../../bin/gridd.js', import.meta.url));
/** Loaded into the command's process. The operating system keeps the peak, in kilobytes. */
const REPORT_PEAK = "data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))";
const BODY = 'Synthetic text, with "quotes" and commas. '.repeat(48);
const ROWS_IN_A_WRITE = 1000;

export interface ImportReading {
  readonly fileBytes: number;
  readonly rows: number;
  readonly elapsedMs: number;
  /** The most that the `gridd import` process ever had resident. */
  readonly peakBytes: number;
}

/** Imports a CSV file of each size in turn into an empty table, with the real command. */
export async function measureImportMemory(sizesBytes: readonly number[]): Promise<ImportReading[]> {
  const folder = mkdtempSync(join(tmpdir(), 'gridd-bench-'));
  const grid = await startGridProcess({ memoryBudgetBytes: 2 ** 28 + 3 * Math.max(...sizesBytes) });
  try {
    const client = await connect({ port: grid.port });
    const file = join(folder, 'notes.csv');
    appendFileSync(file, 'id,body\n');
    const readings: ImportReading[] = [];
    let rows = 0;
    for (const sizeBytes of sizesBytes) {
      for (; statSync(file).size < sizeBytes; rows += ROWS_IN_A_WRITE) appendFileSync(file, linesFrom(rows));
      await client.query('CREATE TABLE notes (id INT PRIMARY KEY, body TEXT)');
      const startMs = performance.now();
      const args = ['--import', REPORT_PEAK, COMMAND, 'import', 'notes', file, '--port', String(grid.port)];
      const { stderr } = await promisify(execFile)(process.execPath, args);
      const elapsedMs = performance.now() - startMs;
      assert.deepEqual((await client.query('SELECT count(*) AS n FROM notes WHERE body = ?', [BODY])).rows, [
        { n: rows },
      ]);
      await client.query('DROP TABLE notes');
      readings.push({ fileBytes: statSync(file).size, rows, elapsedMs, peakBytes: Number(stderr) * 1024 });
    }
    await client.close();
    return readings;
  } finally {
    await grid.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

function linesFrom(firstId: number): string {
  const field = `"${BODY.replaceAll('"', '""')}"`;
  return Array.from({ length: ROWS_IN_A_WRITE }, (_, row) => `${firstId + row},${field}\n`).join('');
}
