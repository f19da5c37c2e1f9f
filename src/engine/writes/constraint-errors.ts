import { SqlError } from '../../sql/sql-error.js';
import type { Value } from '../../sql/types/value.js';
import { formatValue } from '../../sql/types/value-text.js';
import type { IndexDefinition, TableDefinition } from '../catalog/definitions.js';
import type { CatalogContext } from '../catalog/relation.js';

const MAX_SHOWN_LENGTH = 64;

function showValues(
  context: CatalogContext,
  table: TableDefinition,
  columns: readonly number[],
  row: readonly Value[],
): string {
  if (!context.access.holds('select', table)) return '(values that need the privilege SELECT)';
  const texts = columns.map((column) => {
    const text = row[column] === null ? 'null' : formatValue(row[column], table.columns[column].type, context);
    return text.length > MAX_SHOWN_LENGTH
      ? `${Array.from(text.slice(0, MAX_SHOWN_LENGTH)).slice(0, -1).join('')}...`
      : text;
  });
  return `(${texts.join(', ')})`;
}

/** As in "Key (a, b)=(1, 2)". */
export function showKey(
  context: CatalogContext,
  table: TableDefinition,
  columns: readonly number[],
  row: readonly Value[],
): string {
  const names = columns.map((column) => table.columns[column].name);
  return `Key (${names.join(', ')})=${showValues(context, table, columns, row)}`;
}

function failingRow(context: CatalogContext, table: TableDefinition, row: readonly Value[]): string {
  return `Failing row contains ${showValues(context, table, [...table.columns.keys()], row)}.`;
}

export function notNullViolation(
  context: CatalogContext,
  table: TableDefinition,
  column: number,
  row: readonly Value[],
): SqlError {
  const { name } = table.columns[column];
  return new SqlError(
    '23502',
    `null value in column "${name}" of relation "${table.name}" violates not-null constraint`,
    {
      detail: failingRow(context, table, row),
      schema: table.schema,
      table: table.name,
      column: name,
    },
  );
}

export function checkViolation(
  context: CatalogContext,
  table: TableDefinition,
  constraint: string,
  row: readonly Value[],
): SqlError {
  return new SqlError('23514', `new row for relation "${table.name}" violates check constraint "${constraint}"`, {
    detail: failingRow(context, table, row),
    schema: table.schema,
    table: table.name,
    constraint,
  });
}

export function uniqueViolation(
  context: CatalogContext,
  table: TableDefinition,
  index: IndexDefinition,
  row: readonly Value[],
): SqlError {
  const columns = index.columns.map(({ column }) => column);
  return new SqlError('23505', `duplicate key value violates unique constraint "${index.name}"`, {
    detail: `${showKey(context, table, columns, row)} already exists.`,
    schema: table.schema,
    table: table.name,
    constraint: index.name,
  });
}

/** For a unique index that is being added. */
export function duplicatedKey(
  context: CatalogContext,
  table: TableDefinition,
  index: IndexDefinition,
  row: readonly Value[],
): SqlError {
  const columns = index.columns.map(({ column }) => column);
  return new SqlError('23505', `could not create unique index "${index.name}"`, {
    detail: `${showKey(context, table, columns, row)} is duplicated.`,
    table: table.name,
    constraint: index.name,
  });
}
