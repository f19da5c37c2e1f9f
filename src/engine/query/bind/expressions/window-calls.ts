import { isAggregate } from '../../../../sql/functions/aggregates.js';
import { type Overload, resolveOperator } from '../../../../sql/functions/resolve.js';
import { notSupported, SqlError } from '../../../../sql/sql-error.js';
import type {
  FrameBound,
  FunctionCall,
  WindowFrame,
  WindowSpecification,
} from '../../../../sql/syntax/tree/expression.js';
import type { Select } from '../../../../sql/syntax/tree/query.js';
import { commonType } from '../../../../sql/types/common-type.js';
import {
  BIGINT,
  DECIMAL,
  DOUBLE,
  INTEGER,
  INTERVAL,
  type SqlType,
  TIMESTAMP,
  TIMESTAMPTZ,
  type TypeKind,
} from '../../../../sql/types/sql-type.js';
import { typeFamily, typeName } from '../../../../sql/types/type-name.js';
import type { SortKey } from '../../logical/logical-node.js';
import { reference, type Scalar } from '../../logical/scalar.js';
import type { WindowFunctionName } from '../../logical/window-call.js';
import { requireNoInputColumns } from '../names.js';
import type { PendingBound, PendingWindowCall, Scope } from '../scope.js';
import { bindFilter, bindSortKeys, noSuchFunction, requireAggregate } from './aggregate-calls.js';
import { coerce, coerceAll, coerceArgument, comparable, tryCoerce } from './coercion.js';
import { call } from './special-forms.js';

/** `value` is the type of the first argument. */
type Signature = {
  readonly takes: readonly (SqlType | 'value')[];
  readonly required: number;
  readonly gives: SqlType | 'value';
};

const RANKING: Signature = { takes: [], required: 0, gives: BIGINT };
const FRACTION: Signature = { takes: [], required: 0, gives: DOUBLE };
const SHIFT: Signature = { takes: ['value', INTEGER, 'value'], required: 1, gives: 'value' };
const EDGE: Signature = { takes: ['value'], required: 1, gives: 'value' };
const SIGNATURES: ReadonlyMap<string, Signature> = new Map<WindowFunctionName, Signature>([
  ['row_number', RANKING],
  ['rank', RANKING],
  ['dense_rank', RANKING],
  ['percent_rank', FRACTION],
  ['cume_dist', FRACTION],
  ['ntile', { takes: [INTEGER], required: 1, gives: INTEGER }],
  ['lag', SHIFT],
  ['lead', SHIFT],
  ['first_value', EDGE],
  ['last_value', EDGE],
  ['nth_value', { takes: ['value', INTEGER], required: 2, gives: 'value' }],
]);

/** The type in which a RANGE offset is added to a sort key: wide enough not to overflow or wrap around. */
const RANGE_TYPES: Partial<Record<TypeKind, SqlType>> = {
  smallint: BIGINT,
  integer: BIGINT,
  bigint: DECIMAL,
  decimal: DECIMAL,
  real: DOUBLE,
  double: DOUBLE,
  date: TIMESTAMP,
  timestamp: TIMESTAMP,
  timestamptz: TIMESTAMPTZ,
  time: INTERVAL,
  interval: INTERVAL,
};

export function isWindowFunction(name: string): boolean {
  return SIGNATURES.has(name);
}

/** The window with what it takes from a named one filled in. */
function completeWindow(window: WindowSpecification, named: Select['windows']): WindowSpecification {
  const { base: name, position } = window;
  if (name === undefined) return window;
  const at = named.findIndex((entry) => entry.name === name);
  if (at < 0) throw new SqlError('42704', `window "${name}" does not exist`, { position });
  const base = completeWindow(named[at].window, named.slice(0, at));
  const refuse = (what: string): SqlError =>
    new SqlError('42P20', `cannot override ${what} of window "${name}"`, { position });
  if (window.partitionBy.length > 0) throw refuse('PARTITION BY clause');
  if (window.orderBy.length > 0 && base.orderBy.length > 0) throw refuse('ORDER BY clause');
  if (base.frame && (window.frame || window.orderBy.length > 0)) throw refuse('the frame clause');
  return {
    ...base,
    orderBy: window.orderBy.length > 0 ? window.orderBy : base.orderBy,
    frame: window.frame ?? base.frame,
  };
}

function rangeKeyOf(orderBy: readonly SortKey<Scalar>[], position: number, scope: Scope): Scalar {
  if (orderBy.length !== 1) {
    throw new SqlError('42P20', 'RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column', {
      position,
    });
  }
  const { key } = orderBy[0];
  const type = RANGE_TYPES[key.type.kind];
  if (type === undefined) throw notSupported(`RANGE with an offset on type ${typeName(key.type)}`, { position });
  return coerce(key, type, scope);
}

function bindFrame(
  frame: WindowFrame | undefined,
  orderBy: readonly SortKey<Scalar>[],
  scope: Scope,
): PendingWindowCall['frame'] {
  if (frame === undefined)
    return { unit: 'range', exclude: 'none', start: { kind: 'unbounded' }, end: { kind: 'currentRow' } };
  const { unit } = frame;
  if (unit === 'groups' && orderBy.length === 0) {
    throw new SqlError('42P20', 'GROUPS mode requires an ORDER BY clause', { position: frame.start.position });
  }
  const hasOffset = 'offset' in frame.start || 'offset' in frame.end;
  const rangeKey = unit === 'range' && hasOffset ? rangeKeyOf(orderBy, frame.start.position, scope) : undefined;
  const bindBound = (bound: FrameBound): PendingBound => {
    if (!('offset' in bound)) return { kind: bound.kind === 'currentRow' ? 'currentRow' : 'unbounded' };
    const { kind, position } = bound;
    const name = unit.toUpperCase();
    const given = scope.binder.expression(bound.offset, { ...scope, clause: { name: `window ${name}` } });
    requireNoInputColumns(given, name, position, scope);
    if (rangeKey === undefined) {
      const offset = coerceArgument(given, BIGINT, name, position, scope);
      return { kind, offset, limit: offset };
    }
    const offset = tryCoerce(
      given,
      typeFamily(rangeKey.type) === 'number' ? rangeKey.type : INTERVAL,
      'implicit',
      scope,
    );
    if (offset === undefined) {
      throw notSupported(`a RANGE offset of type ${typeName(given.type)} on type ${typeName(orderBy[0].key.type)}`, {
        position,
      });
    }
    const symbol = (kind === 'preceding') === orderBy[0].descending ? '+' : '-';
    const move = resolveOperator(symbol, [rangeKey.type, offset.type]) as Overload;
    return { kind, offset, limit: call(symbol, move, [rangeKey, offset], scope) };
  };
  return { unit, exclude: frame.exclude ?? 'none', start: bindBound(frame.start), end: bindBound(frame.end), rangeKey };
}

function bindTarget(
  node: FunctionCall,
  given: readonly Scalar[],
  scope: Scope,
): Pick<PendingWindowCall, 'target' | 'args'> & { readonly type: SqlType } {
  const { name, position } = node;
  if (isAggregate(name)) {
    const target = requireAggregate(node, given);
    return { target, args: coerceAll(given, target.parameterTypes, scope), type: target.resultType };
  }
  const signature = SIGNATURES.get(name);
  if (signature === undefined) {
    throw new SqlError('42809', `OVER specified, but ${name} is not a window function nor an aggregate function`, {
      position,
    });
  }
  if (node.filter) throw notSupported(`FILTER on ${name}, which is not an aggregate,`, { position });
  const { takes, required, gives } = signature;
  const valueType = commonType(given.filter((_, at) => takes[at] === 'value').map(({ type }) => type));
  if (valueType === undefined || given.length < required || given.length > takes.length)
    throw noSuchFunction(node, given);
  const typeOf = (type: SqlType | 'value'): SqlType => (type === 'value' ? valueType : type);
  const args = given.map((arg, at) => tryCoerce(arg, typeOf(takes[at]), 'implicit', scope));
  if (!args.every((arg) => arg !== undefined)) throw noSuchFunction(node, given);
  return { target: name as WindowFunctionName, args, type: typeOf(gives) };
}

/** Adds the call to its query, and gives the column that will hold its result. */
export function bindWindowCall(node: FunctionCall, over: WindowSpecification, outer: Scope): Scalar {
  const { name, position } = node;
  const { calls, clause, binder } = outer;
  if (calls === undefined || !clause.allowsWindows) {
    throw new SqlError('42P20', `window functions are not allowed in ${clause.name}`, { position });
  }
  if (node.distinct || node.orderBy?.length) {
    throw notSupported(`${node.distinct ? 'DISTINCT' : 'ORDER BY'} among a window function's arguments`, { position });
  }
  const scope = { ...outer, clause: { name: 'the arguments or window of a window function', allowsAggregates: true } };
  const { target, args, type } = bindTarget(
    node,
    node.args.map((arg) => binder.expression(arg, scope)),
    scope,
  );
  const window = completeWindow(over, calls.namedWindows);
  const partitionBy = window.partitionBy.map((key) => comparable(binder.expression(key, scope), key.position, scope));
  const orderBy = bindSortKeys(window.orderBy, scope);
  const column = { name, type };
  const frame = bindFrame(window.frame, orderBy, scope);
  calls.windows.push({ column, name, target, args, filter: bindFilter(node, scope), partitionBy, orderBy, frame });
  calls.positions.set(column, position);
  return reference(column, position);
}
