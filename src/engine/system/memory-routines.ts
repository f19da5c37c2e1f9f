// The procedures and functions of the resource manager. Every table is off-heap, so HEAP and OFFHEAP name one level.
import { SqlError } from '../../sql/sql-error.js';
import { DOUBLE, type SqlType, TEXT } from '../../sql/types/sql-type.js';
import type { Row } from '../../sql/types/value.js';
import type { Routine } from '../catalog/relation.js';
import type { Execution } from '../execution/execution.js';
import { warn } from '../execution/notices.js';
import type { Task } from '../execution/task.js';
import type { MemoryBudget } from '../memory/memory-budget.js';
import { changedLevels } from '../memory/memory-levels.js';

export interface LevelProcedure {
  readonly name: string;
  readonly parameters: Record<string, SqlType>;
  run(execution: Execution, values: Row): Task<Row>;
}

const LEVELS = (['eviction', 'critical'] as const).flatMap((level) =>
  ['heap', 'offheap'].map((place) => ({ stem: `${level}_${place}_percentage`, field: `${level}Percent` as const })),
);

/** A lone server is in every group, so the groups of an _SG procedure always take it in. */
export const LEVEL_PROCEDURES: readonly LevelProcedure[] = LEVELS.flatMap(({ stem, field }) => {
  function* run(execution: Execution, [percent, groupList]: Row): Task<Row> {
    if (percent === null) throw new SqlError('22004', 'a heap percentage cannot be NULL');
    const { budget, cluster } = execution.scope.services;
    const change = { field, percent: percent as number };
    const groups = String(groupList ?? '')
      .toLowerCase()
      .split(',')
      .map((group) => group.trim())
      .filter(Boolean);
    if (cluster === null) budget.levels = changedLevels(budget.levels, change);
    else if ((yield* cluster.operator.setLevel(change, groups)) === 0)
      warn(execution, `no running member is in the server groups '${groupList}'`);
    return [];
  }
  return [
    { name: `set_${stem}`, parameters: { percentage: DOUBLE }, run },
    { name: `set_${stem}_sg`, parameters: { percentage: DOUBLE, server_groups: TEXT }, run },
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
