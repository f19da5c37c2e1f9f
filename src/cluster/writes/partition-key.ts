import type { Table } from '../../engine/catalog/relation.js';
import { usesColumn } from '../../engine/ddl/stored-sql.js';

const columnsByTable = new WeakMap<Table, readonly number[] | null>();

/** The columns that decide a row's bucket; null if its row id does. */
function partitionColumnsOf({ definition: { distribution, columns } }: Table): readonly number[] | null {
  if (distribution.kind === 'replicated' || distribution.buckets === 1) return [];
  const { by } = distribution;
  if (by.kind === 'rowId') return null;
  if (by.kind === 'expression') return [...columns.keys()].filter((at) => usesColumn(by.sql, columns[at].name));
  return by.kind === 'hash' ? by.columns : [by.column];
}

/** Whether rows that agree in these columns are in one bucket. */
export function fixesBucket(table: Table, columns: readonly number[]): boolean {
  let deciding = columnsByTable.get(table);
  if (deciding === undefined) {
    deciding = partitionColumnsOf(table);
    columnsByTable.set(table, deciding);
  }
  return deciding?.every((column) => columns.includes(column)) ?? false;
}
