// The procedures and functions of the resource manager. Every table is off-heap, so HEAP and OFFHEAP name one level.
import { SqlError } from '../../sql/sql-error.js';
import { DOUBLE, type SqlType, TEXT } from '../../sql/types/sql-type.js';
import type { Row } from '../../sql/types/value.js';
import type { Routine } from '../catalog/relation.js';
import type { Execution } from '../execution/execution.js';
import type { MemoryBudget } from '../memory/memory-budget.js';
import { levelsOf } from '../memory/memory-levels.js';

export interface LevelProcedure {
  readonly name: string;
  readonly parameters: Record<string, SqlType>;
  apply(execution: Execution, values: Row): void;
}

const LEVELS = (['eviction', 'critical'] as const).flatMap((level) =>
  ['heap', 'offheap'].map((place) => ({ stem: `${level}_${place}_percentage`, field: `${level}Percent` as const })),
);

/** A lone server is in every group, so the groups of an _SG procedure always take it in. */
export const LEVEL_PROCEDURES: readonly LevelProcedure[] = LEVELS.flatMap(({ stem, field }) => {
  const apply = ({ scope }: Execution, [percent]: Row): void => {
    if (percent === null) throw new SqlError('22004', 'a heap percentage cannot be NULL');
    const { budget } = scope.services;
    const { evictionPercent, criticalPercent, isEvictionImplied } = budget.levels;
    budget.levels =
      field === 'evictionPercent'
        ? levelsOf(percent as number, criticalPercent)
        : levelsOf(isEvictionImplied ? undefined : evictionPercent, percent as number);
  };
  return [
    { name: `set_${stem}`, parameters: { percentage: DOUBLE }, apply },
    { name: `set_${stem}_sg`, parameters: { percentage: DOUBLE, server_groups: TEXT }, apply },
  ] as LevelProcedure[];
});

export function levelFunctions(budget: () => MemoryBudget): Routine[] {
  return LEVELS.map(({ stem, field }, at) => {
    const read = (): number => budget().levels[field];
    const definition = {
      objectId: -1 - at,
      kind: 'function',
      schema: 'sys',
      name: `get_${stem}`,
      parameters: [],
      returns: DOUBLE,
      returnsNullOnNullInput: false,
      externalName: '',
    } as const;
    return { definition, implementation: read, call: read };
  });
}
