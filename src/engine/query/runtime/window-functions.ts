import { SqlError } from '../../../sql/sql-error.js';
import type { Row, Value } from '../../../sql/types/value.js';
import { PAUSE, type Task } from '../../execution/task.js';
import type { WindowFunctionName } from '../logical/window-call.js';
import type { Reservation } from './reservation.js';
import type { RunState } from './run-state.js';
import type { RowOrder } from './sorter.js';
import { fillAggregate } from './window-aggregates.js';
import { type CallSpec, frameRuns, type Partition } from './window-frames.js';

function tileOf(row: number, rowCount: number, tileCount: number | null): number | null {
  if (tileCount === null) return null;
  if (tileCount <= 0) throw new SqlError('22014', 'argument of ntile must be greater than zero');
  const size = Math.floor(rowCount / tileCount);
  const largerCount = rowCount % tileCount;
  const inLarger = largerCount * (size + 1);
  return 1 + (row < inLarger ? Math.floor(row / (size + 1)) : largerCount + Math.floor((row - inLarger) / size));
}

function nthValue(partition: Partition, { frame, args }: CallSpec, row: number, ordinal: number | null): Value {
  if (ordinal === null) return null;
  if (ordinal <= 0) throw new SqlError('22016', 'argument of nth_value must be greater than zero');
  let skip = ordinal - 1;
  for (const [start, end] of frameRuns(partition, frame, row)) {
    if (start + skip < end) return partition.rows[start + skip][args[0]];
    skip -= end - start;
  }
  return null;
}

function functionValue(name: WindowFunctionName, partition: Partition, call: CallSpec, row: number): Value {
  const { rows, groupOf, groupStarts } = partition;
  const { args } = call;
  switch (name) {
    case 'row_number':
      return row + 1;
    case 'rank':
      return groupStarts[groupOf[row]] + 1;
    case 'dense_rank':
      return groupOf[row] + 1;
    case 'percent_rank':
      return groupStarts[groupOf[row]] / Math.max(1, rows.length - 1);
    case 'cume_dist':
      return groupStarts[groupOf[row] + 1] / rows.length;
    case 'ntile':
      return tileOf(row, rows.length, rows[0][args[0]] as number | null);
    case 'lag':
    case 'lead': {
      const distance = args.length > 1 ? (rows[row][args[1]] as number | null) : 1;
      if (distance === null) return null;
      const other = name === 'lag' ? row - distance : row + distance;
      if (other >= 0 && other < rows.length) return rows[other][args[0]];
      return args.length > 2 ? rows[row][args[2]] : null;
    }
    case 'first_value':
      return nthValue(partition, call, row, 1);
    case 'last_value': {
      const last = frameRuns(partition, call.frame, row).at(-1);
      return last ? rows[last[1] - 1][args[0]] : null;
    }
    case 'nth_value':
      return nthValue(partition, call, row, rows[row][args[1]] as number | null);
  }
}

/** Writes each call's result into the rows, which are sorted by partition and then by the window's order. */
export function* fillWindow(
  sorted: readonly Row[],
  calls: readonly CallSpec[],
  [byPartition, byOrder]: readonly RowOrder[],
  memory: Reservation,
  run: RunState,
): Task {
  for (let next = 0; next < sorted.length; ) {
    const partition = { rows: [sorted[next++]], groupOf: [0], groupStarts: [0] };
    const { rows, groupOf, groupStarts } = partition;
    for (; next < sorted.length && byPartition(sorted[next - 1], sorted[next]) === 0; next++) {
      if (byOrder(sorted[next - 1], sorted[next]) !== 0) groupStarts.push(rows.length);
      groupOf.push(groupStarts.length - 1);
      rows.push(sorted[next]);
      if (--run.ticks < 0 && run.sliceIsOver()) yield PAUSE;
    }
    groupStarts.push(rows.length);
    for (const call of calls) {
      const { target } = call;
      if (typeof target !== 'string') {
        yield* fillAggregate(target, partition, call, memory, run);
        continue;
      }
      for (let row = 0; row < rows.length; row++) {
        rows[row][call.result] = functionValue(target, partition, call, row);
        if (--run.ticks < 0 && run.sliceIsOver()) yield PAUSE;
      }
    }
  }
}
