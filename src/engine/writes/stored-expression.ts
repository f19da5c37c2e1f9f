import { notSupported } from '../../sql/sql-error.js';
import type { Expression } from '../../sql/syntax/tree/expression.js';
import { forEachNode } from '../../sql/syntax/walk.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import type { Row, Value } from '../../sql/types/value.js';
import { type Catalog, DEFAULT_SCHEMA } from '../catalog/catalog.js';
import type { ColumnDefinition, TableDefinition } from '../catalog/definitions.js';
import type { ExecutionContext } from '../execution/execution-context.js';
import type { Scalar } from '../query/logical/scalar.js';
import { StatementCompiler } from '../query/statement-compiler.js';

export interface StoredExpression {
  readonly type: SqlType;
  readonly immutable: boolean;
  /** Its bound form, whose columns have the table's names. */
  readonly scalar: Scalar;
  evaluate(context: ExecutionContext, row: Row): Value;
}

/** The part of a table that its own expressions can see. */
export type ExpressionHome = Pick<TableDefinition, 'schema' | 'name'> & {
  readonly columns: readonly Pick<ColumnDefinition, 'name' | 'type'>[];
};

/**
 * Compiles an expression that belongs to a table. It has no subqueries, so it never waits. Its functions
 * are looked for in the table's schema and then in the default one, whoever runs it.
 */
export function compileStoredExpression(
  catalog: Catalog,
  table: ExpressionHome,
  expression: Expression,
  clause: 'CHECK' | 'DEFAULT' | 'EVICTION BY CRITERIA' | 'PARTITION BY' | 'USING',
  assignTo?: Pick<ColumnDefinition, 'name' | 'type'>,
): StoredExpression {
  forEachNode(expression, ({ kind, position }) => {
    if (clause === 'DEFAULT' && kind === 'column')
      throw notSupported('a column in a DEFAULT or a constant', { position });
  });
  const compiler = new StatementCompiler({
    catalog,
    searchPath: [table.schema, DEFAULT_SCHEMA],
    parameterTypes: [],
    parameterCount: 0,
    liftLiterals: false,
  });
  const scope = [{ alias: table.name, columns: table.columns }];
  const item = { expression, assignTo, condition: clause === 'CHECK' || clause === 'EVICTION BY CRITERIA' };
  const compiled = compiler.rowFunction(scope, [item], { clause, allowSubqueries: false });
  compiler.finish();
  const { direct, immutable, columns, scalars } = compiled;
  if (direct === null) throw notSupported(`an expression that waits, in ${clause},`, { position: expression.position });
  return { type: columns[0].type, immutable, scalar: scalars[0], evaluate: (context, row) => direct(context, row)[0] };
}
