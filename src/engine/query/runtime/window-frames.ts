import type { Aggregate } from '../../../sql/functions/aggregates.js';
import { SqlError } from '../../../sql/sql-error.js';
import type { Comparator } from '../../../sql/types/compare.js';
import { intervalSpan } from '../../../sql/types/datetime/intervals.js';
import { Decimal, Interval, type Row, type Value } from '../../../sql/types/value.js';
import type { Frame, WindowFunctionName } from '../logical/window-call.js';

/** A `FrameBound` whose columns are places in a row. */
export type BoundSpec =
  | { readonly kind: 'unbounded' | 'currentRow' }
  | { readonly kind: 'preceding' | 'following'; readonly offset: number; readonly limit: number };

export interface FrameSpec extends Pick<Frame, 'unit' | 'exclude'> {
  readonly start: BoundSpec;
  readonly end: BoundSpec;
  readonly rangeKey?: {
    readonly at: number;
    readonly compare: Comparator;
    readonly descending: boolean;
    readonly nullsFirst: boolean;
  };
}

/** A `WindowCall` whose columns are places in a row. */
export interface CallSpec {
  readonly name: string;
  readonly result: number;
  readonly target: WindowFunctionName | Aggregate;
  readonly args: readonly number[];
  readonly filter: number | undefined;
  readonly frame: FrameSpec;
}

/** One partition's rows in the window's order. Rows that the order cannot tell apart are a group of peers. */
export interface Partition {
  readonly rows: readonly Row[];
  /** By row. */
  readonly groupOf: readonly number[];
  /** By group, with the row count at the end. */
  readonly groupStarts: readonly number[];
}

function checkOffset(offset: Value): void {
  if (offset === null) throw new SqlError('22004', 'frame offset must not be null');
  const size = offset instanceof Decimal ? offset.unscaled : offset instanceof Interval ? intervalSpan(offset) : offset;
  if (!((size as number) >= 0)) throw new SqlError('22013', 'frame offset must not be negative');
}

/** The first row whose key is past the limit, or, unless `isEnd`, equal to it. */
function searchRange(
  rows: readonly Row[],
  key: NonNullable<FrameSpec['rangeKey']>,
  limit: Value,
  isEnd: boolean,
): number {
  let low = 0;
  let high = rows.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const value = rows[middle][key.at];
    const order = value === null ? (key.nullsFirst ? -1 : 1) : key.compare(value, limit) * (key.descending ? -1 : 1);
    if (order > 0 || (order === 0 && !isEnd)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The first row of a row's frame, or with `isEnd` the one after its last. */
export function frameEdge(
  { rows, groupOf, groupStarts }: Partition,
  frame: FrameSpec,
  row: number,
  isEnd: boolean,
): number {
  const bound = isEnd ? frame.end : frame.start;
  if (bound.kind === 'unbounded') return isEnd ? rows.length : 0;
  let steps = Number(isEnd);
  if ('limit' in bound) {
    checkOffset(rows[row][bound.offset]);
    const limit = rows[row][bound.limit];
    if (frame.rangeKey === undefined) steps += Number(limit) * (bound.kind === 'preceding' ? -1 : 1);
    else if (limit !== null) return searchRange(rows, frame.rangeKey, limit, isEnd);
  }
  if (frame.unit === 'rows') return Math.max(0, Math.min(rows.length, row + steps));
  return groupStarts[Math.max(0, Math.min(groupStarts.length - 1, groupOf[row] + steps))];
}

/** A row's frame as runs of rows, in order, each a start and an end. EXCLUDE can leave several. */
export function frameRuns(partition: Partition, frame: FrameSpec, row: number): [number, number][] {
  const start = frameEdge(partition, frame, row, false);
  const end = frameEdge(partition, frame, row, true);
  if (frame.exclude === 'none') return start < end ? [[start, end]] : [];
  const group = partition.groupOf[row];
  const [from, to] = frame.exclude === 'currentRow' ? [row, row + 1] : partition.groupStarts.slice(group, group + 2);
  const runs: [number, number][] = [[start, Math.min(end, from)]];
  if (frame.exclude === 'ties') runs.push([Math.max(start, row), Math.min(end, row + 1)]);
  runs.push([Math.max(start, to), end]);
  return runs.filter(([first, last]) => first < last);
}
