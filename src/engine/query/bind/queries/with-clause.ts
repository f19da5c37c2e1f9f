import { notSupported, SqlError } from '../../../../sql/sql-error.js';
import type { CommonTable as CommonTableSyntax, SetOperation, WithClause } from '../../../../sql/syntax/tree/query.js';
import { UNKNOWN } from '../../../../sql/types/sql-type.js';
import { typeName, withoutModifiers } from '../../../../sql/types/type-name.js';
import { traitsOf } from '../../logical/analysis.js';
import type { Column } from '../../logical/column.js';
import type { CommonTable, LogicalNode } from '../../logical/logical-node.js';
import { known } from '../expressions/coercion.js';
import { closeQuery } from '../projection.js';
import type { NamedType, OpenQuery, Scope } from '../scope.js';
import { outputsOf, withColumnNames } from './from-items.js';
import { bindOperands, closeOperand, combine, combinedTypes } from './set-operations.js';

type Reader = (position: number) => OpenQuery;

function badRecursion(name: string, complaint: string, position: number): SqlError {
  return new SqlError('42P19', `recursive reference to query "${name}" ${complaint}`, { position });
}

function namedColumns(table: CommonTableSyntax, { outputs }: OpenQuery): NamedType[] {
  const columns = outputs.map(({ name, value }) => ({ name, type: value.type }));
  return withColumnNames(columns, table.columns, `WITH query "${table.name}"`, table.position);
}

function copiesOf(columns: readonly NamedType[], qualifier: string): Column[] {
  return columns.map(({ name, type }) => ({ name, type, qualifier }));
}

/** A step may only be one whose result for many rows is the union of its results for each. */
function checkStep(node: LogicalNode, workTable: Column, refuse: (place: string) => SqlError): void {
  const reads = (input: LogicalNode): boolean => traitsOf(input).free.has(workTable);
  let inputs: LogicalNode[] = 'input' in node ? [node.input] : [];
  if (node.kind === 'workTable') return;
  if (node.kind === 'aggregate' && node.calls.length > 0) throw refuse('an aggregate query');
  if (node.kind === 'append') inputs = node.inputs.map((input) => input.node);
  else if (node.kind === 'commonTable') inputs = [node.table.query.node];
  else if (node.kind === 'setOperation') {
    if (node.all || (node.operator === 'except' && reads(node.right.node))) throw refuse(node.operator.toUpperCase());
    inputs = [node.left.node, node.right.node];
  } else if (node.kind === 'join') {
    if (node.type === 'full' || (node.type === 'left' && reads(node.right))) throw refuse('an outer join');
    inputs = [node.left, node.right];
  }
  const next = inputs.find(reads);
  if (next === undefined) throw refuse('a subquery');
  checkStep(next, workTable, refuse);
}

/** Binds "first UNION step". `setReader` changes what the table's name means. */
function bindRecursion(
  table: CommonTableSyntax,
  body: SetOperation,
  setReader: (reader: Reader) => void,
  outer: Scope,
): OpenQuery {
  const { name, query } = table;
  const scope = withCommonTables(query.with, outer);
  const leading = bindOperands({ operands: body.operands.slice(0, -1) }, scope);
  const first = leading.length === 1 ? leading[0] : combine(body, leading, scope);
  const workTable: Column = { name, type: UNKNOWN };
  let recursion: { readonly position: number; readonly columns: NamedType[] } | undefined;
  setReader((position) => {
    if (recursion) throw badRecursion(name, 'must not appear more than once', position);
    const outputs = first.outputs.map((output) => ({ ...output, value: known(output.value, scope) }));
    const types = namedColumns(table, { ...first, outputs });
    recursion = { position, columns: types.map((column) => ({ ...column, type: withoutModifiers(column.type) })) };
    const columns = copiesOf(recursion.columns, name);
    return { node: { kind: 'workTable', workTable, columns }, outputs: outputsOf(columns) };
  });
  const [step] = bindOperands({ operands: body.operands.slice(-1) }, scope);
  if (recursion === undefined) return combine(body, [first, step], scope);

  const { position } = recursion;
  const columns = copiesOf(recursion.columns, name);
  for (const [at, type] of combinedTypes(body, [{ ...first, outputs: outputsOf(columns) }, step]).entries()) {
    if (type.kind === columns[at].type.kind) continue;
    const types = `type ${typeName(columns[at].type)} in non-recursive term but type ${typeName(type)} overall`;
    const hint = 'Cast the output of the non-recursive term to that type.';
    throw new SqlError('42804', `recursive query "${name}" column ${at + 1} has ${types}`, {
      position: query.position,
      hint,
    });
  }
  const [start, next] = [first, step].map((operand) =>
    closeOperand(
      body,
      operand,
      columns.map(({ type }) => type),
      scope,
    ),
  );
  checkStep(next.node, workTable, (place) => badRecursion(name, `must not appear within ${place}`, position));
  const node: LogicalNode = { kind: 'recursion', first: start, step: next, distinct: !body.all, workTable, columns };
  return { node, outputs: outputsOf(columns) };
}

function readerOf(syntax: CommonTableSyntax, query: OpenQuery, scope: Scope): Reader {
  const { name, materialized } = syntax;
  const table: CommonTable = { name, materialized, query: closeQuery(query, scope), referenceCount: 0 };
  const named = namedColumns(syntax, query).map((column, at) => ({ ...column, type: table.query.columns[at].type }));
  return () => {
    table.referenceCount++;
    const columns = copiesOf(named, name);
    return { node: { kind: 'commonTable', table, columns }, outputs: outputsOf(columns) };
  };
}

function bindRecursive(table: CommonTableSyntax, readers: Map<string, Reader>, scope: Scope): Reader {
  const { name, query } = table;
  const { body } = query;
  const isUnion = body.kind === 'setOperation' && body.operator === 'union';
  const isBare = query.orderBy.length === 0 && !query.limit && !query.offset && query.locking.length === 0;
  readers.set(name, (position) => {
    if (isUnion && !isBare)
      throw notSupported('ORDER BY, LIMIT, OFFSET or FOR UPDATE on a recursive query', { position });
    throw badRecursion(name, 'must be in the last term of a UNION', position);
  });
  const setReader = (reader: Reader): void => void readers.set(name, reader);
  const bound = isUnion && isBare ? bindRecursion(table, body, setReader, scope) : scope.binder.query(query, scope);
  const reader = readerOf(table, bound, scope);
  setReader(reader);
  return reader;
}

/** The scope in which the clause's names can be used. */
export function withCommonTables(clause: WithClause | undefined, outer: Scope): Scope {
  if (clause === undefined) return outer;
  const readers = new Map<string, Reader>();
  const scope: Scope = {
    ...outer,
    commonTable: (name, position) => readers.get(name)?.(position) ?? outer.commonTable(name, position),
  };
  const unbound = new Map<string, CommonTableSyntax>();
  for (const table of clause.tables) {
    const { name, position } = table;
    if (unbound.has(name))
      throw new SqlError('42712', `WITH query name "${name}" specified more than once`, { position });
    unbound.set(name, table);
  }
  const bind = (table: CommonTableSyntax): Reader => {
    unbound.delete(table.name);
    if (clause.recursive) return bindRecursive(table, readers, scope);
    const reader = readerOf(table, scope.binder.query(table.query, scope), scope);
    readers.set(table.name, reader);
    return reader;
  };
  // With RECURSIVE a query may use a later one, which is then bound first.
  if (clause.recursive) for (const table of clause.tables) readers.set(table.name, (position) => bind(table)(position));
  for (const table of unbound.values()) bind(table);
  return scope;
}
