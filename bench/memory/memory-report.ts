import { table } from '../report/markdown.js';
import type { Scale } from '../workloads/workload.js';
import { bytesPerRow, measureRowMemory } from './measure-row-memory.js';

const MEGABYTE = 1024 * 1024;

/** Reads a server's memory with an empty table, a quarter of the rows, and all of them. */
export async function memoryReport({ rows: allRows }: Scale): Promise<string> {
  const [empty, smaller, larger] = await measureRowMemory([0, Math.floor(allRows / 4), allRows]);
  const figures = [
    ['Allocator (`allocated_bytes`)', 'allocatedBytes'],
    ['Heap and buffers after GC', 'liveBytes'],
    ['Resident set after GC', 'residentBytes'],
    ['JavaScript heap after GC', 'heapBytes'],
  ] as const;
  const sizes = [empty, smaller, larger];
  return table(
    [
      'Memory',
      ...sizes.map(({ rows }) => `MB at ${rows.toLocaleString('en-US')} rows`),
      'Bytes a row',
      'Last step only',
    ],
    figures.map(([label, key]) => [
      label,
      ...sizes.map((reading) => (reading[key] / MEGABYTE).toFixed(1)),
      bytesPerRow(key, empty, larger).toFixed(1),
      bytesPerRow(key, smaller, larger).toFixed(1),
    ]),
  );
}
