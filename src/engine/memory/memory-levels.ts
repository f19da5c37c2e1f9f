import { SqlError } from '../../sql/sql-error.js';

/** Percentages of the memory budget. 0 turns a level off. */
export interface MemoryLevels {
  readonly evictionPercent: number;
  readonly criticalPercent: number;
  /** No one has chosen the eviction level, so it stays below the critical one wherever that goes. */
  readonly isEvictionImplied: boolean;
}

const DEFAULT_EVICTION_PERCENT = 80;
const DEFAULT_CRITICAL_PERCENT = 90;

/** Throws 22023 unless both are percentages, and eviction comes first. */
export function levelsOf(eviction: number | undefined, criticalPercent: number): MemoryLevels {
  const implied =
    Math.round(((criticalPercent || 100) * DEFAULT_EVICTION_PERCENT * 100) / DEFAULT_CRITICAL_PERCENT) / 100;
  const evictionPercent = eviction ?? Math.min(DEFAULT_EVICTION_PERCENT, implied);
  for (const percent of [criticalPercent, evictionPercent]) {
    if (!(percent >= 0 && percent <= 100))
      throw new SqlError('22023', `a heap percentage must be from 0 to 100, not ${percent}`);
  }
  if (criticalPercent > 0 && evictionPercent >= criticalPercent && eviction !== undefined) {
    const message = `the eviction percentage (${evictionPercent}) must be below the critical percentage (${criticalPercent})`;
    throw new SqlError('22023', message);
  }
  return { evictionPercent, criticalPercent, isEvictionImplied: eviction === undefined };
}

export interface LevelChange {
  readonly field: 'evictionPercent' | 'criticalPercent';
  readonly percent: number;
}

export function changedLevels(levels: MemoryLevels, { field, percent }: LevelChange): MemoryLevels {
  if (field === 'evictionPercent') return levelsOf(percent, levels.criticalPercent);
  return levelsOf(levels.isEvictionImplied ? undefined : levels.evictionPercent, percent);
}

export function startingLevels(
  evictionPercent?: number,
  criticalPercent: number = DEFAULT_CRITICAL_PERCENT,
): MemoryLevels {
  return levelsOf(evictionPercent, criticalPercent);
}
