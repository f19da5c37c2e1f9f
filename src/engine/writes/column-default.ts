import { SqlError } from '../../sql/sql-error.js';
import { parseExpression } from '../../sql/syntax/parse.js';
import { toInt64, type Value } from '../../sql/types/value.js';
import { canHold } from '../../storage/indexes/key-range.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Table } from '../catalog/relation.js';
import type { ExecutionContext } from '../execution/execution-context.js';
import { compileStoredExpression } from './stored-expression.js';

export type ColumnDefault = (context: ExecutionContext) => Value;

/** What a column gets when a write leaves it out. An identity's values are not given back by a rollback. */
export function compileDefault(catalog: Catalog, { definition, store }: Table, position: number): ColumnDefault {
  const column = definition.columns[position];
  if (column.identity !== undefined) {
    const start = toInt64(BigInt(column.identity.start));
    const increment = toInt64(BigInt(column.identity.increment));
    return () => {
      const { identities } = store.counters;
      const used = identities[position] ?? 0;
      const offset = used * Number(increment);
      const isSafe = typeof start === 'number' && Math.abs(offset) + Math.abs(start) <= Number.MAX_SAFE_INTEGER;
      const value = isSafe ? start + offset : toInt64(BigInt(start) + BigInt(used) * BigInt(increment));
      if (!canHold(store.layout.columns[position], value)) {
        throw new SqlError('2200H', `identity column "${column.name}" has run out of values`, { column: column.name });
      }
      identities[position] = used + 1;
      return value;
    };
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
