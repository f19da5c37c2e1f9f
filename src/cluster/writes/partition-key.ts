import { primaryKeyColumns } from '../../engine/catalog/definitions.js';
import type { Table } from '../../engine/catalog/relation.js';
import { usesColumn } from '../../engine/ddl/stored-sql.js';
import type { Row } from '../../sql/types/value.js';
import { isSameValue } from './same-values.js';

const columnsByTable = new WeakMap<Table, readonly number[] | null>();

/** The columns that decide a row's bucket; null if its row id does. */
function partitionColumnsOf({ definition: { distribution, columns } }: Table): readonly number[] | null {
  if (distribution.kind === 'replicated' || distribution.buckets === 1) return [];
  const { by } = distribution;
  if (by.kind === 'rowId') return null;
  if (by.kind === 'expression') return [...columns.keys()].filter((at) => usesColumn(by.sql, columns[at].name));
  return by.kind === 'hash' ? by.columns : [by.column];
}

function decidingColumns(table: Table): readonly number[] | null {
  if (!columnsByTable.has(table)) columnsByTable.set(table, partitionColumnsOf(table));
  return columnsByTable.get(table) ?? null;
}

/** Whether rows that agree in these columns are in one bucket. */
export function fixesBucket(table: Table, columns: readonly number[]): boolean {
  return decidingColumns(table)?.every((column) => columns.includes(column)) ?? false;
}

export function changesPartitionKey(table: Table, before: Row, after: Row): boolean {
  return decidingColumns(table)?.some((column) => !isSameValue(before[column], after[column])) ?? false;
}

/** Whether a primary key, or a row id, is in the same bucket whatever the rest of its row. */
export function keepsBuckets(table: Table): boolean {
  const { distribution } = table.definition;
  const isByRowId = distribution.kind === 'partitioned' && distribution.by.kind === 'rowId';
  return (
    (isByRowId && primaryKeyColumns(table.definition).length === 0) ||
    fixesBucket(table, primaryKeyColumns(table.definition))
  );
}
