// The parts that INSERT, UPDATE and DELETE have in common.

import { SqlError } from '../../sql/sql-error.js';
import type { Expression } from '../../sql/syntax/tree/expression.js';
import type { Identifier } from '../../sql/syntax/tree/node.js';
import type { SelectItem } from '../../sql/syntax/tree/query.js';
import type { Assignment, WriteStatement } from '../../sql/syntax/tree/write.js';
import type { Row } from '../../sql/types/value.js';
import { columnPosition } from '../catalog/column-position.js';
import type { ColumnDefinition } from '../catalog/definitions.js';
import type { ClusterHost } from '../cluster/cluster-host.js';
import type { Execution } from '../execution/execution.js';
import { PAGE_FULL, PAUSE, type Task } from '../execution/task.js';
import type { CompiledQuery, RowFunction, StatementCompiler } from '../query/statement-compiler.js';
import type { ResultColumn } from '../session/connection.js';
import type { TableRules } from '../writes/table-rules.js';

export interface ScopeItem {
  readonly alias: string;
  readonly columns: readonly ResultColumn[];
  readonly qualifiedOnly?: boolean;
}

const PAGE_ROWS = 128;

/**
 * Runs a query and gives its rows to `consume` a page at a time, so that a large write needs no list of them.
 * Returns the sum of what `consume` returned.
 */
export function* forEachPage(
  query: CompiledQuery,
  execution: Execution,
  consume: (rows: Row[]) => Task<number>,
): Task<number> {
  let count = 0;
  let rows: Row[] = [];
  const task = query.run(execution, (row) => rows.push(row) >= PAGE_ROWS);
  for (let step = task.next(); !step.done; step = task.next()) {
    if (step.value !== PAGE_FULL) {
      yield step.value;
      continue;
    }
    const page = rows;
    rows = [];
    count += yield* consume(page);
    if (execution.sliceIsOver()) yield PAUSE;
  }
  return rows.length === 0 ? count : count + (yield* consume(rows));
}

export function targetScope({ alias, table }: WriteStatement, rules: TableRules): ScopeItem {
  return { alias: alias ?? table.name, columns: rules.table.definition.columns };
}

export function alwaysGenerated({ name }: ColumnDefinition, position: number): SqlError {
  return new SqlError('428C9', `column "${name}" is GENERATED ALWAYS, so it can only be set to DEFAULT`, {
    position,
    column: name,
    hint: 'Leave the column out, or use INSERT with OVERRIDING SYSTEM VALUE.',
  });
}

export function distinctPositions(rules: TableRules, names: readonly Identifier[], code: string): number[] {
  const positions = names.map((name) => columnPosition(rules.table.definition, name));
  const repeated = names[positions.findIndex((position, i) => positions.indexOf(position) !== i)];
  if (repeated === undefined) return positions;
  throw new SqlError(code, `column "${repeated.name}" specified more than once`, { position: repeated.position });
}

/** A compiled SET list. */
export class Assignments {
  readonly columns: readonly number[];
  readonly values: RowFunction;
  private readonly computed: readonly number[];
  private readonly defaulted: readonly number[];

  constructor(
    compiler: StatementCompiler,
    private readonly rules: TableRules,
    statement: WriteStatement,
    assignments: readonly Assignment[],
    scope: readonly ScopeItem[],
  ) {
    const { columns } = rules.table.definition;
    const names = assignments.map(({ column }) => column);
    this.columns = distinctPositions(rules, names, '42601');
    this.defaulted = this.columns.filter((_, i) => assignments[i].value.kind === 'default');
    this.computed = this.columns.filter((column) => !this.defaulted.includes(column));
    const items = assignments.flatMap(({ value, column }, i) => {
      const assignTo = columns[this.columns[i]];
      if (value.kind === 'default') return [];
      if (assignTo.identity?.always) throw alwaysGenerated(assignTo, column.position);
      return [{ expression: value, assignTo }];
    });
    this.values = compiler.rowFunction(scope, items, { clause: 'UPDATE', allowSubqueries: true, with: statement.with });
  }

  /** In a cluster, the new form of the first of `rows`. */
  *routed(execution: Execution, rows: readonly Row[]): Task<Row> {
    const values = this.values.direct?.(execution, ...rows) ?? (yield* this.values.run(execution, ...rows));
    if (this.defaulted.length > 0)
      yield* (execution.scope.services.cluster as ClusterHost).identities.reserve(this.rules.table, 1);
    return this.apply(execution, rows[0], values);
  }

  /** The complete row that results from setting the outcome of `values` in `old`. */
  apply(execution: Execution, old: Row, values: Row): Row {
    const row = old.slice();
    for (let i = 0; i < this.computed.length; i++) row[this.computed[i]] = values[i];
    for (const column of this.defaulted) row[column] = this.rules.defaults[column](execution);
    this.rules.complete(execution, row, old);
    return row;
  }
}

export function compileCondition(
  compiler: StatementCompiler,
  statement: WriteStatement,
  expression: Expression | undefined,
  scope: readonly ScopeItem[],
): RowFunction | null {
  const options = { clause: 'WHERE', allowSubqueries: true, with: statement.with };
  return expression === undefined ? null : compiler.rowFunction(scope, [{ expression, condition: true }], options);
}

function expandItem(item: SelectItem, scope: readonly ScopeItem[]): { expression: Expression; alias?: string }[] {
  if (item.kind === 'item') return [item];
  const { table, position } = item;
  const sources = scope.filter(({ alias }) => table === undefined || alias === table);
  if (sources.length === 0) throw new SqlError('42P01', `missing FROM-clause entry for table "${table}"`, { position });
  return sources.flatMap(({ alias, columns }) =>
    columns.map(({ name }) => ({ expression: { kind: 'column', table: alias, name, position } as const })),
  );
}

export interface Returning {
  readonly columns: readonly ResultColumn[];
  readonly values: RowFunction;
}

export function compileReturning(
  compiler: StatementCompiler,
  statement: WriteStatement,
  scope: readonly ScopeItem[],
): Returning | null {
  if (statement.returning.length === 0) return null;
  const items = statement.returning.flatMap((item) => expandItem(item, scope));
  const values = compiler.rowFunction(scope, items, {
    clause: 'RETURNING',
    allowSubqueries: true,
    with: statement.with,
  });
  return { values, columns: values.columns.map(({ name, type }, i) => ({ name: items[i].alias ?? name, type })) };
}
