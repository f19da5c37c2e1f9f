import { parseExpression } from '../../sql/syntax/parse.js';
import type { Value } from '../../sql/types/value.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Table } from '../catalog/relation.js';
import type { ExecutionContext } from '../execution/execution-context.js';
import { IdentityCounter } from './identity-counter.js';
import { compileStoredExpression } from './stored-expression.js';

export type ColumnDefault = (context: ExecutionContext) => Value;

/** What a column gets when a write leaves it out. */
export function compileDefault(catalog: Catalog, table: Table, position: number): ColumnDefault {
  const { definition } = table;
  const column = definition.columns[position];
  if (column.identity !== undefined) {
    const counter = new IdentityCounter(table, position, column.identity);
    return () => counter.take();
  }
  if (column.defaultSql === undefined) return () => null;
  const { evaluate } = compileStoredExpression(
    catalog,
    definition,
    parseExpression(column.defaultSql),
    'DEFAULT',
    column,
  );
  return (context) => evaluate(context, []);
}
