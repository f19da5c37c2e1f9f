import { SqlError } from '../../../../sql/sql-error.js';
import type { Identifier } from '../../../../sql/syntax/tree/node.js';
import type { FromItem, Join } from '../../../../sql/syntax/tree/query.js';
import { traitsOf } from '../../logical/analysis.js';
import { type LogicalNode, ONE_ROW } from '../../logical/logical-node.js';
import { conditionsOf } from '../../logical/normal-form.js';
import type { Scalar } from '../../logical/scalar.js';
import { bindCondition } from '../expressions/bind-expression.js';
import { unify } from '../expressions/coercion.js';
import { comparison } from '../expressions/comparisons.js';
import { useColumn } from '../names.js';
import type { Range, RangeColumn, Scope } from '../scope.js';
import { aliased, type BoundFrom, bindDerivedTable, bindFunctionItem, bindTableReference } from './from-items.js';

function visibleColumns(ranges: readonly Range[]): RangeColumn[] {
  return ranges.flatMap(({ columns, qualifiedOnly }) => (qualifiedOnly ? [] : columns));
}

export function sideBySide(left: readonly Range[], right: readonly Range[], position: number): Range[] {
  for (const { alias, schema } of right) {
    // Tables of one name from two schemas can still be told apart.
    const clashes = (other: Range): boolean =>
      other.alias === alias && !(schema && other.schema && schema !== other.schema);
    if (alias !== undefined && left.some(clashes)) {
      throw new SqlError('42712', `table name "${alias}" specified more than once`, { position });
    }
  }
  return [...left, ...right];
}

function usingColumn(columns: readonly RangeColumn[], { name, position }: Identifier, side: string): RangeColumn {
  const found = columns.filter((column) => column.name === name);
  if (found.length === 1) return found[0];
  throw found.length === 0
    ? new SqlError('42703', `column "${name}" specified in USING clause does not exist in ${side} table`, { position })
    : new SqlError('42702', `common column name "${name}" appears more than once in ${side} table`, { position });
}

/** The conditions of USING or NATURAL, and the join's columns: each common one once, then the others. */
function bindUsing(
  join: Join,
  left: RangeColumn[],
  right: RangeColumn[],
  scope: Scope,
): { conditions: Scalar[]; columns: RangeColumn[] } {
  const { position, type } = join;
  const shared = new Set(left.map(({ name }) => name).filter((name) => right.some((column) => column.name === name)));
  const names = join.using ?? [...shared].map((name): Identifier => ({ kind: 'identifier', name, position }));
  if (join.natural) {
    const on = { kind: 'boolean', value: true, position } as const;
    scope.respellings?.change(join, { natural: false, ...(names.length > 0 ? { using: names } : { on }) });
  }
  const conditions: Scalar[] = [];
  const merged: RangeColumn[] = [];
  for (const identifier of names) {
    const { name } = identifier;
    if (merged.some((column) => column.name === name)) {
      throw new SqlError('42701', `column name "${name}" appears more than once in USING clause`, { position });
    }
    const pair = [usingColumn(left, identifier, 'left'), usingColumn(right, identifier, 'right')];
    const [a, b] = pair.map((column) => useColumn(column, identifier.position));
    const args = unify([a, b], 'JOIN/USING', identifier.position, scope);
    conditions.push(comparison('=', a, b, identifier.position, scope));
    const takesRight = type === 'right' || (type === 'inner' && args[0] !== a && args[1] === b);
    merged.push({
      name,
      value: type === 'full' ? { kind: 'coalesce', type: args[0].type, args } : args[takesRight ? 1 : 0],
    });
  }
  const others = [...left, ...right].filter(({ name }) => !merged.some((column) => column.name === name));
  return { conditions, columns: [...merged, ...others] };
}

function bindJoin(join: Join, scope: Scope): BoundFrom {
  const { type, position } = join;
  const left = bindFromItem(join.left, scope);
  const right = bindFromItem(join.right, { ...scope, ranges: [...scope.ranges, ...left.ranges] });
  if (type === 'right' || type === 'full') {
    const { defined } = traitsOf(left.node);
    if ([...traitsOf(right.node).free].some((column) => defined.has(column))) {
      throw new SqlError('42P10', 'a LATERAL reference needs an INNER or LEFT join', { position: join.right.position });
    }
  }
  let ranges = sideBySide(left.ranges, right.ranges, join.right.position);
  let conditions: readonly Scalar[] = [];
  if (join.on) {
    conditions = conditionsOf(
      bindCondition(join.on, 'JOIN/ON', { ...scope, ranges, clause: { name: 'JOIN conditions' } }),
    );
  } else if (join.natural || join.using) {
    const using = bindUsing(join, visibleColumns(left.ranges), visibleColumns(right.ranges), scope);
    conditions = using.conditions;
    ranges = [
      ...ranges.map((range) => ({ ...range, qualifiedOnly: true })),
      { alias: undefined, columns: using.columns },
    ];
  }
  const node: LogicalNode =
    type === 'right'
      ? { kind: 'join', type: 'left', left: right.node, right: left.node, conditions }
      : { kind: 'join', type, left: left.node, right: right.node, conditions };
  if (join.alias) ranges = [aliased({ alias: undefined, columns: visibleColumns(ranges), node }, join.alias, position)];
  return { node, ranges };
}

/** `scope` holds the items that a LATERAL one may use. */
function bindFromItem(item: FromItem, scope: Scope): BoundFrom {
  switch (item.kind) {
    case 'table':
      return bindTableReference(item, scope);
    case 'derivedTable':
      return bindDerivedTable(item, scope);
    case 'tableFunction':
      return bindFunctionItem(item, scope);
    case 'join':
      return bindJoin(item, scope);
  }
}

export function bindFromClause(items: readonly FromItem[], scope: Scope): BoundFrom {
  let from: BoundFrom | undefined;
  for (const item of items) {
    const next = bindFromItem(item, from ? { ...scope, ranges: from.ranges } : scope);
    from = from
      ? {
          node: { kind: 'join', type: 'inner', left: from.node, right: next.node, conditions: [] },
          ranges: sideBySide(from.ranges, next.ranges, item.position),
        }
      : next;
  }
  return from ?? { node: ONE_ROW, ranges: [] };
}
