import { notSupported, SqlError } from '../../../../sql/sql-error.js';
import { parseQuery } from '../../../../sql/syntax/parse.js';
import type { DerivedTable, TableAlias, TableFunction, TableReference } from '../../../../sql/syntax/tree/query.js';
import { BIGINT, UNKNOWN } from '../../../../sql/types/sql-type.js';
import type { Row } from '../../../../sql/types/value.js';
import type { Table, View } from '../../../catalog/relation.js';
import { tooComplex } from '../../logical/complexity.js';
import { type FunctionNode, type LogicalNode, ONE_ROW, type ScanNode } from '../../logical/logical-node.js';
import { constant, reference } from '../../logical/scalar.js';
import { tryCoerce } from '../expressions/coercion.js';
import { bindTableFunction, callsTableFunction } from '../expressions/function-calls.js';
import { closeQuery } from '../projection.js';
import { type OpenQuery, type Range, type RangeColumn, rootScope, type Scope } from '../scope.js';

/** Counting those within views, whose number can double at each level. */
const MAX_VIEW_USES = 1_000;

export interface BoundFrom {
  readonly node: LogicalNode;
  readonly ranges: readonly Range[];
}

/** Renames the first columns. `what` names the table for the error about too many names. */
export function withColumnNames<Named extends { readonly name: string }>(
  columns: readonly Named[],
  names: readonly string[],
  what: string,
  position: number,
): Named[] {
  if (names.length > columns.length) {
    const message = `${what} has ${columns.length} columns available but ${names.length} columns specified`;
    throw new SqlError('42P10', message, { position });
  }
  return columns.map((column, at) => (at < names.length ? { ...column, name: names[at] } : column));
}

export function aliased(range: Range, alias: TableAlias | undefined, position: number): Range {
  if (alias === undefined) return range;
  const columns = withColumnNames(range.columns, alias.columns, `table "${alias.name}"`, position);
  return { alias: alias.name, columns, node: range.node };
}

export function outputsOf(columns: ScanNode['columns']): RangeColumn[] {
  return columns.map((column) => ({ name: column.name, value: reference(column) }));
}

function singleRange(
  query: OpenQuery,
  name: string | undefined,
  alias: TableAlias | undefined,
  position: number,
  scope: Scope,
): BoundFrom {
  const { node, columns } = closeQuery(query, scope);
  const named = columns.map((column, at) => ({ name: query.outputs[at].name, value: reference(column) }));
  return { node, ranges: [aliased({ alias: name, columns: named, node }, alias, position)] };
}

export function scanOf(table: Table, alias: string, scope: Scope): ScanNode {
  const tableRows = scope.binder.facts.read(table);
  const columns = table.definition.columns.map(({ name, type }, position) => ({
    name,
    type,
    qualifier: alias,
    origin: { table, position, tableRows },
  }));
  return { kind: 'scan', table, alias, tableRows, columns, rowRef: { name: 'row', type: UNKNOWN, qualifier: alias } };
}

/** A view is bound anew at each use, so that it is planned together with the query around it. */
function expandView(view: View, position: number, scope: Scope): OpenQuery {
  const { name, sql, columns } = view.definition;
  if (scope.views.includes(view)) throw new SqlError('42P17', `view "${name}" refers to itself`, { position });
  if (++scope.binder.facts.viewUseCount > MAX_VIEW_USES)
    throw tooComplex(`it uses views more than ${MAX_VIEW_USES} times`);
  const inner = { ...rootScope(scope.binder, scope.searchPath, []), views: [...scope.views, view] };
  try {
    const { node, outputs } = scope.binder.query(parseQuery(sql), inner);
    const typed = columns.map((column, at) => {
      const value = outputs[at] && tryCoerce(outputs[at].value, column.type, 'assignment', inner);
      if (value === undefined) throw new SqlError('42P16', `column "${column.name}" no longer fits its query`);
      return { name: column.name, value };
    });
    return { node, outputs: typed };
  } catch (error) {
    // Its position is in the view's text, not in the statement's.
    if (!(error instanceof SqlError)) throw error;
    throw new SqlError(error.code, error.message, { ...error.details, position, detail: `In the view "${name}".` });
  }
}

/** A view that may leave rows out, set apart from the query around it. */
function behindBarrier(view: LogicalNode): LogicalNode {
  let source = view;
  while (source.kind === 'compute') source = source.input;
  if (source.kind === 'scan') return view;
  return { kind: 'limit', input: view, limit: undefined, offset: undefined, isBarrier: true };
}

export function bindTableReference(item: TableReference, scope: Scope): BoundFrom {
  const { name, alias, position } = item;
  const common = name.schema === undefined ? scope.commonTable(name.name, position) : undefined;
  if (common) return singleRange(common, name.name, alias, position, scope);

  const relation = scope.binder.catalog.relation(name, scope.searchPath);
  const { definition } = relation;
  scope.respellings?.change(name, { schema: definition.schema });
  const qualifier = alias?.name ?? name.name;
  if (relation.kind === 'system') scope.binder.facts.usesSession ??= 'reads';
  let source: { readonly node: LogicalNode; readonly columns: ScanNode['columns'] };
  if (relation.kind === 'view') {
    if (item.queryHdfs)
      throw notSupported('the hint queryHDFS on a view', { position, hint: "Put it in the view's query." });
    const { node, columns } = closeQuery(expandView(relation, position, scope), scope);
    source = { node: scope.binder.catalog.users.size === 0 ? node : behindBarrier(node), columns };
  } else if (item.queryHdfs && relation.kind === 'table' && relation.definition.archive !== undefined) {
    const { columns } = scanOf(relation, qualifier, scope);
    source = { node: { kind: 'archiveScan', table: relation, columns }, columns };
  } else {
    const node: ScanNode | FunctionNode =
      relation.kind === 'table'
        ? scanOf(relation, qualifier, scope)
        : {
            kind: 'function',
            name: `${definition.schema}.${definition.name}`,
            columns: definition.columns.map((column) => ({ name: column.name, type: column.type, qualifier })),
            args: [],
            produce: (context) => relation.rows(context) as Iterable<Row>,
            suspends: definition.schema === 'sys',
          };
    source = { node, columns: node.columns };
  }
  const used = scope.views.length === 0 ? scope.binder.facts.dependOn('relation', definition) : undefined;
  const columns = definition.columns.map((column, at) => ({
    name: column.name,
    value: reference(source.columns[at]),
    dependency: used && { columns: used, name: column.name },
  }));
  const range = { alias: name.name, schema: definition.schema, columns, node: source.node };
  return { node: source.node, ranges: [aliased(range, alias, position)] };
}

/** `scope` holds the FROM items before this one. */
export function bindDerivedTable({ lateral, query, alias, position }: DerivedTable, scope: Scope): BoundFrom {
  const around = {
    ...scope,
    ranges: lateral ? scope.ranges : [],
    clause: { name: 'FROM clause of their own query level' },
  };
  return singleRange(scope.binder.query(query, around), undefined, alias, position, scope);
}

function* numbered(rows: Iterable<Row>): Iterable<Row> {
  let ordinal = 0;
  for (const row of rows) yield [...row, ++ordinal];
}

/** `scope` holds the FROM items before this one. A scalar function gives one row. */
export function bindFunctionItem({ call, withOrdinality, alias, position }: TableFunction, outer: Scope): BoundFrom {
  const scope = { ...outer, clause: { name: 'functions in FROM' } };
  const ordinality = { name: 'ordinality', type: BIGINT };
  let query: OpenQuery;
  if (callsTableFunction(call)) {
    const source = bindTableFunction(call, scope);
    const node: FunctionNode = withOrdinality
      ? { ...source, columns: [...source.columns, ordinality], produce: (...args) => numbered(source.produce(...args)) }
      : source;
    query = { node, outputs: outputsOf(node.columns) };
  } else {
    const value = { name: call.name, value: scope.binder.expression(call, scope) };
    query = {
      node: ONE_ROW,
      outputs: withOrdinality ? [value, { name: ordinality.name, value: constant(1, BIGINT) }] : [value],
    };
  }
  // The alias of a function with one column names that column too.
  const isScalar = query.outputs.length === (withOrdinality ? 2 : 1);
  const names = alias && isScalar && alias.columns.length === 0 ? { ...alias, columns: [alias.name] } : alias;
  return singleRange(query, call.name, names, position, scope);
}
