// The benchmark's results as Markdown tables.
import { bytesPerRow, type MemoryReading } from './memory/measure-row-memory.js';
import type { Timing } from './timing/compare.js';
import type { Workload } from './workloads/workload.js';

const MEGABYTE = 1024 * 1024;
export const figure = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 }).format;

/** The first timing of each workload is gridd's. */
export function speedTable(results: ReadonlyMap<Workload, readonly Timing[]>): string {
  const rows = [...results].flatMap(([{ name, unit }, timings]) =>
    timings.map((timing, index) => [
      name,
      timing.system,
      `${figure(timing.medianPerSecond)} ${unit}`,
      `${figure(timing.minPerSecond)} to ${figure(timing.maxPerSecond)}`,
      figure(timing.p50Ms),
      figure(timing.p99Ms),
      index === 0 ? '' : `${figure(timings[0].medianPerSecond / timing.medianPerSecond)} ×`,
    ]),
  );
  return table(['Workload', 'System', 'Median a second', 'Range', 'p50 ms', 'p99 ms', 'gridd ÷ peer'], rows);
}

/** Takes readings of the empty table, then of a smaller and a larger one. */
export function memoryTable([empty, smaller, larger]: readonly MemoryReading[]): string {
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

export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = header.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column].length)));
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}
