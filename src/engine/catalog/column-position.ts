import { SqlError } from '../../sql/sql-error.js';

interface Columns {
  readonly name: string;
  readonly columns: readonly { readonly name: string }[];
}

/** Throws 42703 if the table has no such column. */
export function columnPosition(table: Columns, column: { readonly name: string; readonly position?: number }): number {
  const found = table.columns.findIndex(({ name }) => name === column.name);
  if (found >= 0) return found;
  throw new SqlError('42703', `column "${column.name}" of relation "${table.name}" does not exist`, {
    position: column.position,
  });
}
