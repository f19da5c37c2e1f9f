import type { Accumulator, Aggregate } from '../../../sql/functions/aggregates.js';
import type { Row, Value } from '../../../sql/types/value.js';
import { PAUSE, type Task } from '../../execution/task.js';
import { type Reservation, sizeOf } from './reservation.js';
import type { RunState } from './run-state.js';
import { type SlidingAccumulator, slidingAccumulator } from './sliding-accumulators.js';
import { type CallSpec, frameEdge, frameRuns, type Partition } from './window-frames.js';

/** One aggregate over the frames of one partition. */
class FrameTotal {
  private readonly accumulator: Accumulator;

  constructor(
    private readonly aggregate: Aggregate,
    private readonly call: CallSpec,
    private readonly sliding: SlidingAccumulator | undefined,
    run: RunState,
  ) {
    this.accumulator = sliding ?? aggregate.create(run.context.values);
  }

  add(row: Row): void {
    if (!this.counts(row)) return;
    const { args } = this.call;
    if (args.length === 1) this.accumulator.add(row[args[0]]);
    else this.accumulator.add(...args.map((at) => row[at]));
  }

  remove(row: Row): void {
    if (this.counts(row)) this.sliding?.remove(row[this.call.args[0]]);
  }

  result(): Value {
    return this.accumulator.result();
  }

  private counts(row: Row): boolean {
    const { args, filter } = this.call;
    if (filter !== undefined && row[filter] !== true) return false;
    if (this.aggregate.skipsNulls) for (const at of args) if (row[at] === null) return false;
    return true;
  }
}

/** With EXCLUDE a frame has holes, so each is added up afresh. */
function* fillWithHoles(
  aggregate: Aggregate,
  partition: Partition,
  call: CallSpec,
  memory: Reservation,
  run: RunState,
): Task {
  const { rows } = partition;
  for (let row = 0; row < rows.length; row++) {
    const total = new FrameTotal(aggregate, call, undefined, run);
    for (const [from, to] of frameRuns(partition, call.frame, row)) {
      for (let at = from; at < to; at++) {
        total.add(rows[at]);
        if (--run.ticks < 0 && run.sliceIsOver()) yield PAUSE;
      }
    }
    rows[row][call.result] = total.result();
    memory.add(sizeOf(rows[row][call.result]));
    if (--run.ticks < 0 && run.sliceIsOver()) yield PAUSE;
  }
}

/** Writes the aggregate of each row's frame into the row, going on from the last row's total where it can. */
export function* fillAggregate(
  aggregate: Aggregate,
  partition: Partition,
  call: CallSpec,
  memory: Reservation,
  run: RunState,
): Task {
  const { rows } = partition;
  const { frame } = call;
  if (frame.exclude !== 'none') return yield* fillWithHoles(aggregate, partition, call, memory, run);

  let sliding = frame.start.kind === 'unbounded' ? undefined : slidingAccumulator(call.name, aggregate);
  let total = new FrameTotal(aggregate, call, sliding, run);

  let heldStart = 0;
  let heldEnd = 0;
  let result = total.result();
  for (let row = 0; row < rows.length; row++) {
    const start = frameEdge(partition, frame, row, false);
    const end = Math.max(start, frameEdge(partition, frame, row, true));
    if (start !== heldStart || end !== heldEnd) {
      // Months differ in length, so a frame that is measured in them can even move backwards.
      if (start < heldStart || start > heldEnd || end < heldEnd || (start > heldStart && sliding === undefined)) {
        sliding &&= slidingAccumulator(call.name, aggregate);
        total = new FrameTotal(aggregate, call, sliding, run);
        heldStart = heldEnd = start;
      }
      while (heldStart < start || heldEnd < end) {
        if (heldStart < start) total.remove(rows[heldStart++]);
        else total.add(rows[heldEnd++]);
        if (--run.ticks < 0 && run.sliceIsOver()) yield PAUSE;
      }
      result = total.result();
      memory.add(sizeOf(result));
    }
    rows[row][call.result] = result;
    if (--run.ticks < 0 && run.sliceIsOver()) yield PAUSE;
  }
}
