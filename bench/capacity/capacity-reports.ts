// The measurements of what a server can hold. They take minutes, so each runs only when it is named.
import { figure, table } from '../report/markdown.js';
import type { Scale } from '../workloads/workload.js';
import { measureColdReads } from './cold-reads.js';
import { measureHeapLimit } from './heap-limit.js';
import { measureImportMemory } from './import-memory.js';
import { measureLargeTable } from './large-table.js';
import { measureOverflowGrowth } from './overflow-growth.js';
import { MEBIBYTE } from './watched-grid.js';

const mebibytes = (sizeBytes: number): string => (sizeBytes / MEBIBYTE).toFixed(0);
const count = (rows: number): string => rows.toLocaleString('en-US');

async function overflowGrowth({ rows }: Scale): Promise<string> {
  const readings = await measureOverflowGrowth(
    [0.2, 2, 20].map((share) => Math.ceil((rows * share) / 10_000) * 10_000),
  );
  const lines = readings.map(({ rows: size, anonymousBytes, peakBytes }) => [
    count(size),
    ...[anonymousBytes, peakBytes, anonymousBytes - readings[0].anonymousBytes].map(mebibytes),
  ]);
  return table(['Rows', 'Anonymous MiB', 'Peak MiB', 'Added MiB'], lines);
}

async function heapLimit(): Promise<string> {
  const lines: string[][] = [];
  for (const clause of ['EVICTION BY LRUHEAPPERCENT', 'EVICTION BY LRUHEAPPERCENT PERSISTENT', '']) {
    const { largeRows, refusal, peakBytes } = await measureHeapLimit(clause, 2048);
    lines.push([clause || 'No eviction', count(largeRows), refusal ?? 'none', mebibytes(peakBytes)]);
  }
  return table(['Table', '1 MB rows taken', 'Refusal', 'Peak anonymous MiB'], lines);
}

async function largeTable({ rows }: Scale): Promise<string> {
  const sizeBytes = await measureLargeTable(50 * rows);
  return table(
    ['Rows', 'Anonymous MiB', 'Bytes a row'],
    [[count(50 * rows), mebibytes(sizeBytes), figure(sizeBytes / 50 / rows)]],
  );
}

async function coldReads(scale: Scale, repeats: number): Promise<string> {
  const lines = (await measureColdReads(scale, repeats)).map((rates) => {
    const { connections, inFlight, inMemoryPerSecond, overflowedPerSecond } = rates;
    return [connections, inFlight, inMemoryPerSecond, overflowedPerSecond, overflowedPerSecond / inMemoryPerSecond].map(
      figure,
    );
  });
  return table(['Connections', 'In flight', 'In memory, a second', '90% on disk, a second', 'Ratio'], lines);
}

async function importMemory({ rows }: Scale): Promise<string> {
  const lines = (await measureImportMemory([100 * rows, 1000 * rows])).map((reading) => [
    figure(reading.fileBytes / 1e6),
    count(reading.rows),
    figure(reading.elapsedMs / 1000),
    mebibytes(reading.peakBytes),
  ]);
  return table(['File, MB', 'Rows', 'Seconds', "Client's peak MiB"], lines);
}

export const CAPACITY_REPORTS: ReadonlyMap<string, (scale: Scale, repeats: number) => Promise<string>> = new Map([
  ['overflow-growth', overflowGrowth],
  ['heap-limit', heapLimit],
  ['large-table', largeTable],
  ['cold-reads', coldReads],
  ['import-memory', importMemory],
]);
