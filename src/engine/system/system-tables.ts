import type { SqlType } from '../../sql/types/sql-type.js';
import type { Row, Value } from '../../sql/types/value.js';
import type { CatalogContext, SystemTable, Table } from '../catalog/relation.js';
import type { RowStream, Task } from '../execution/task.js';

/** A system table with one row for each of `items`, and a function for each column. `items` may be a task. */
export function systemTable<T>(
  schema: string,
  name: string,
  items: (context: CatalogContext) => readonly T[] | Task<readonly T[]>,
  columns: Readonly<Record<string, readonly [SqlType, (item: T) => Value]>>,
): SystemTable {
  const entries = Object.entries(columns);
  const rowOf = (item: T): Row => entries.map(([, [, read]]) => read(item));
  function* rowsOnceFound(task: Task<readonly T[]>): RowStream {
    yield* (yield* task).map(rowOf);
  }
  return {
    kind: 'system',
    definition: { schema, name, columns: entries.map(([column, [type]]) => ({ name: column, type })) },
    rows: (context) => {
      const found = items(context);
      return 'next' in found ? rowsOnceFound(found) : found.map(rowOf);
    },
  };
}

/** Opens a table of `sys` to users who are no ADMIN. It must leave out the rows that are not for them. */
export function forEveryone(table: SystemTable): SystemTable {
  return { ...table, isForEveryone: true };
}

export function readableTables({ catalog, access }: CatalogContext): Table[] {
  return catalog.tables().filter(({ definition }) => access.holds('select', definition));
}
