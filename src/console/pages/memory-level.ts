import type { Tone } from '../parts/layout.js';

/** The columns of `sys.members` that are about memory. A percentage of 0 turns its level off. */
export interface MemoryRow {
  readonly heap_size_bytes: number;
  readonly used_bytes: number;
  readonly eviction_percentage: number;
  readonly critical_percentage: number;
}

export interface MemoryLevel {
  readonly share: number;
  readonly tone: Tone;
  readonly marks: readonly number[];
}

export function memoryLevel(row: MemoryRow): MemoryLevel {
  const share = row.used_bytes / row.heap_size_bytes;
  const [eviction, critical] = [row.eviction_percentage / 100, row.critical_percentage / 100];
  const tone = share >= (critical || 1) ? 'bad' : share >= (eviction || 1) ? 'warn' : '';
  return { share, tone, marks: [eviction, critical].filter(Boolean) };
}
