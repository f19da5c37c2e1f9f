// The nodes for the calls in a select list that run after grouping: window and set-returning functions.
import type { Row, Value } from '../../../../sql/types/value.js';
import type { CatalogContext } from '../../../catalog/relation.js';
import type { Column } from '../../logical/column.js';
import type { FunctionNode, LogicalNode, SortKey } from '../../logical/logical-node.js';
import type { Scalar } from '../../logical/scalar.js';
import type { FrameBound, WindowCall } from '../../logical/window-call.js';
import { Projection } from '../projection.js';
import type { PendingBound, PendingWindowCall, Scope } from '../scope.js';

interface Window {
  readonly partitionBy: readonly Column[];
  readonly orderBy: readonly SortKey[];
  readonly calls: WindowCall[];
}

function isSameWindow(a: Window, b: Window): boolean {
  const sameKey = (x: SortKey, y: SortKey): boolean =>
    x.key === y.key && x.descending === y.descending && x.nullsFirst === y.nullsFirst;
  return (
    a.partitionBy.length === b.partitionBy.length &&
    a.orderBy.length === b.orderBy.length &&
    a.partitionBy.every((key, at) => key === b.partitionBy[at]) &&
    a.orderBy.every((key, at) => sameKey(key, b.orderBy[at]))
  );
}

/** The call with its inputs rewritten. */
export function mapWindowCall(call: PendingWindowCall, map: (scalar: Scalar) => Scalar): PendingWindowCall {
  const { frame } = call;
  const mapBound = (bound: PendingBound): PendingBound =>
    'limit' in bound ? { ...bound, limit: map(bound.limit) } : bound;
  return {
    ...call,
    args: call.args.map(map),
    filter: call.filter && map(call.filter),
    partitionBy: call.partitionBy.map(map),
    orderBy: call.orderBy.map((item) => ({ ...item, key: map(item.key) })),
    frame: {
      ...frame,
      start: mapBound(frame.start),
      end: mapBound(frame.end),
      rangeKey: frame.rangeKey && map(frame.rangeKey),
    },
  };
}

/** Calls with the same partitions and order share one node, and so one sort. */
export function withWindows(input: LogicalNode, calls: readonly PendingWindowCall[], scope: Scope): LogicalNode {
  const projection = new Projection(input, scope);
  const add = (scalar: Scalar): Column => projection.add(scalar);
  const boundOf = (bound: PendingBound): FrameBound =>
    'limit' in bound ? { kind: bound.kind, offset: add(bound.offset), limit: add(bound.limit) } : bound;
  const windows: Window[] = [];
  for (const { column, name, target, args, filter, frame, partitionBy, orderBy } of calls) {
    const wanted = {
      partitionBy: partitionBy.map((key) => projection.columnFor(key)),
      orderBy: orderBy.map((item) => ({ ...item, key: projection.columnFor(item.key) })),
      calls: [],
    };
    const window = windows.find((other) => isSameWindow(other, wanted)) ?? wanted;
    if (window === wanted) windows.push(wanted);
    const rangeKey = frame.rangeKey && add(frame.rangeKey);
    const bounds = { ...frame, start: boundOf(frame.start), end: boundOf(frame.end), rangeKey };
    window.calls.push({ column, name, target, args: args.map(add), filter: filter && add(filter), frame: bounds });
  }
  return windows.reduce(
    (node: LogicalNode, window): LogicalNode => ({ kind: 'window', input: node, ...window }),
    projection.node(),
  );
}

/** Several functions advance together, and those that end early give NULL. */
function inLockstep(sources: readonly FunctionNode[]): FunctionNode {
  function* produce(context: CatalogContext, ...args: Value[]): Iterable<Row> {
    const iterators = sources.map((source) =>
      source.produce(context, ...args.splice(0, source.args.length))[Symbol.iterator](),
    );
    for (;;) {
      const steps = iterators.map((iterator) => iterator.next());
      if (steps.every(({ done }) => done)) return;
      yield steps.map((step) => (step.done ? null : step.value[0]));
    }
  }
  const name = sources.map((source) => source.name).join(', ');
  return {
    kind: 'function',
    name,
    columns: sources.flatMap(({ columns }) => columns),
    args: sources.flatMap(({ args }) => args),
    produce,
  };
}

export function withTableFunctions(left: LogicalNode, sources: readonly FunctionNode[]): LogicalNode {
  if (sources.length === 0) return left;
  return {
    kind: 'join',
    type: 'inner',
    left,
    right: sources.length === 1 ? sources[0] : inLockstep(sources),
    conditions: [],
  };
}
