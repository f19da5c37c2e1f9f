import { comparatorFor } from '../../../../sql/types/compare.js';
import type { Column } from '../../logical/column.js';
import type { SortKey, SortNode, WindowNode } from '../../logical/logical-node.js';
import type { FrameBound, WindowCall } from '../../logical/window-call.js';
import { definedColumns, type Plan } from '../../plan/plan.js';
import { limitCount, offsetCount } from '../../runtime/row-counts.js';
import { Sorter } from '../../runtime/sorter.js';
import type { BoundSpec, CallSpec } from '../../runtime/window-frames.js';
import { fillWindow } from '../../runtime/window-functions.js';
import { comparisonSource, rowOrderFunction } from '../comparison-source.js';
import { type Consume, type Frame, resultSource } from '../frame.js';
import { isNullSource } from '../operand.js';
import { RowShape } from '../row-shape.js';
import { valueSource } from '../scalar-source.js';
import { closing, readRows } from './streams.js';

/** Tells from its first key alone that a row is not among the wanted ones, which saves making it. */
function isCutOffSource(frame: Frame, sorter: string, { key, descending }: SortKey): string {
  const operand = frame.column(key);
  const cutoff = `${sorter}.cutoff[0]`;
  const isAfter = comparisonSource(frame.program, descending ? '<' : '>', key.type, operand.value, cutoff);
  return `${sorter}.cutoff !== null && ${cutoff} !== null && !${isNullSource(operand)} && ${isAfter}`;
}

export function produceSort(frame: Frame, { input, keys, top }: SortNode<Plan>, consume: Consume): string {
  const { program } = frame;
  const sorter = program.name('sorter');
  const shape = new RowShape(
    definedColumns(input),
    keys.map(({ key }) => key),
  );
  const read = readRows(frame, shape, `yield* ${sorter}.sorted()`, consume);
  const fill = frame.callee([sorter], (inner) =>
    inner.produce(input, () => {
      const row = `[${inner.values(shape.columns).join(', ')}]`;
      return top
        ? `if (!(${isCutOffSource(inner, sorter, keys[0])})) ${sorter}.offer(${row});`
        : `${sorter}.add(${row});`;
    }),
  );
  const skipped = top?.offset ? ` + ${program.constant(offsetCount)}(${valueSource(frame, top.offset)})` : '';
  const wanted = top ? `${program.constant(limitCount)}(${valueSource(frame, top.limit)})${skipped}` : 'Infinity';
  const create = `new ${program.constant(Sorter)}(context, ${rowOrderFunction(program, keys)}, ${wanted})`;
  return closing(sorter, create, `${resultSource(fill, sorter)};\n${read}`);
}

function callSpec(
  { column, name, target, args, filter, frame }: WindowCall,
  order: readonly SortKey[],
  shape: RowShape,
): CallSpec {
  const place = (wanted: Column): number => shape.placeOf(wanted);
  const boundSpec = (bound: FrameBound): BoundSpec =>
    'limit' in bound ? { kind: bound.kind, offset: place(bound.offset), limit: place(bound.limit) } : bound;
  const rangeKey = frame.rangeKey && {
    ...order[0],
    at: place(frame.rangeKey),
    compare: comparatorFor(frame.rangeKey.type),
  };
  return {
    name,
    result: place(column),
    target,
    args: args.map(place),
    filter: filter && place(filter),
    frame: { ...frame, start: boundSpec(frame.start), end: boundSpec(frame.end), rangeKey },
  };
}

export function produceWindow(frame: Frame, node: Plan & WindowNode<Plan>, consume: Consume): string {
  const { program } = frame;
  const [sorter, rows] = [program.name('sorter'), program.name('rows')];
  const partitionKeys = node.partitionBy.map((key) => ({ key, descending: false, nullsFirst: false }));
  const keys = [...partitionKeys, ...node.orderBy];
  const shape = new RowShape(
    definedColumns(node),
    keys.map(({ key }) => key),
  );
  const read = readRows(frame, shape, rows, consume);
  const calls = node.calls.filter(({ column }) => shape.columns.includes(column));
  const specs = calls.map((call) => callSpec(call, node.orderBy, shape));
  const fill = frame.callee([sorter], (inner) =>
    inner.produce(node.input, () => {
      const values = shape.columns.map((column) =>
        calls.some((call) => call.column === column) ? 'null' : inner.values([column])[0],
      );
      return `${sorter}.add([${values.join(', ')}]);`;
    }),
  );
  const orders = [
    rowOrderFunction(program, partitionKeys),
    rowOrderFunction(program, node.orderBy, partitionKeys.length),
  ];
  return closing(
    sorter,
    `new ${program.constant(Sorter)}(context, ${rowOrderFunction(program, keys)}, Infinity)`,
    `${resultSource(fill, sorter)};
    const ${rows} = yield* ${sorter}.sorted();
    yield* ${program.constant(fillWindow)}(${rows}, ${program.constant(specs)}, [${orders.join(', ')}], ${sorter}.memory, run);
    ${read}`,
  );
}
