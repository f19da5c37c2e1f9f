import { NONE } from '../../../../storage/rows/row-store.js';
import type { TablePlan } from '../../plan/plan.js';
import { areBitsClear, endSlot, plainRunEnd } from '../../runtime/slot-runs.js';
import { type Consume, type Frame, mayYield, TICK } from '../frame.js';
import { type Preselection, preselection } from './preselection.js';
import { coveredRowSource, type RowPlace, rowSource } from './table-row.js';

/** A scan reads at most this many rows without a chance to yield. */
export const MAX_RUN_ROWS = 512;
/** All scans share it: a run has no yield, and so no other scan, inside it. */
const SELECTED_ROWS = new Int32Array(MAX_RUN_ROWS);
/** V8 checks its stack and the arrays in each round of a loop, which costs as much as a test. */
const UNROLLED_STEPS = 4;
/** A second copy of a loop is worth compiling only for a table this large. */
const MIN_ROWS_FOR_TWO_LOOPS = 10_000;

/** Visits `count` rows from the slot `first`, which lies at the place's `index`. */
function runSource(
  { program }: Frame,
  selection: Preselection | undefined,
  place: RowPlace,
  first: string,
  count: string,
  row: string,
): string {
  const { slot, index } = place;
  if (selection === undefined) {
    return `for (let ${slot} = ${first}; ${slot} < ${first} + ${count}; ${slot}++, ${index}++) {\n${row}\n}`;
  }
  const [selected, base, end, size, at] = ['selected', 'base', 'end', 'size', 'at'].map((prefix) =>
    program.name(prefix),
  );
  const step = `${selected}[${size}] = ${index}; ${size} = ${size} + ${selection.test} | 0; ${index} = ${index} + 1 | 0;`;
  return `${selection.declarations}
    const ${selected} = ${program.constant(SELECTED_ROWS)}, ${base} = ${first} - ${index}, ${end} = ${index} + ${count};
    let ${size} = 0;
    while (${index} + ${UNROLLED_STEPS} <= ${end}) { ${step.repeat(UNROLLED_STEPS)} }
    while (${index} < ${end}) { ${step} }
    for (let ${at} = 0; ${at} < ${size}; ${at}++) {
      const ${index} = ${selected}[${at}], ${slot} = ${base} + ${index};
      if (${selection.isKnown}) {\n${row}\n}
    }`;
}

function oneRowSource(selection: Preselection | undefined, row: string): string {
  if (selection === undefined) return row;
  return `${selection.declarations} if (${selection.isKnown} && ${selection.test} === 1) {\n${row}\n}`;
}

/** Columns that may be NULL seldom are. So a run that has no NULL gets a copy of the loop that does not ask. */
function withoutNullTests(
  { program }: Frame,
  { scan }: TablePlan,
  { chunk, index }: RowPlace,
  count: string,
  loop: string,
): string {
  const { layout, estimatedRows } = scan.table.store;
  if (estimatedRows < MIN_ROWS_FOR_TWO_LOOPS) return loop;
  const masks = new Map<number, number>();
  let copy = loop;
  for (const column of layout.columns.keys()) {
    const bit = layout.nullBitOf(column);
    const test = layout.isNullSource(column, chunk, index);
    if (bit === undefined || !loop.includes(test)) continue;
    copy = copy.replaceAll(test, 'false');
    masks.set(bit.start, (masks.get(bit.start) ?? 0) | bit.mask);
  }
  const tests = [...masks].map(
    ([start, mask]) => `${program.constant(areBitsClear)}(${chunk}, ${start} + ${index}, ${count}, ${mask})`,
  );
  return tests.length === 0 ? loop : `if (${tests.join(' && ')}) {\n${copy}\n} else {\n${loop}\n}`;
}

/** Fetches the chunk's arrays once, ahead of a loop. V8 would do so for each row of any loop that has a call in it. */
function withViewsInHand(chunk: string, loop: string): string {
  const views = new Set<string>();
  const body = loop.replace(new RegExp(`\\b${chunk}\\.(\\w+)(?=\\[)`, 'g'), (_, view: string) => {
    views.add(view);
    return `${chunk}_${view}`;
  });
  return `${[...views].map((view) => `const ${chunk}_${view} = ${chunk}.${view};`).join(' ')}\n${body}`;
}

/**
 * Reads runs of rows that lie side by side, since V8 keeps values in registers only in a loop that has no yield
 * and stays in one chunk. Where a row can yield, the next may have moved by then, so each run is one row long.
 */
export function chunkScanSource(frame: Frame, plan: TablePlan, place: RowPlace, consume: Consume): string {
  const { program } = frame;
  const { scan } = plan;
  const { slot, chunk, index } = place;
  const selection = preselection(frame, plan, chunk, index);
  const rest = { ...plan, conditions: plan.conditions.slice(selection?.conditionCount) };
  const row = coveredRowSource(frame, plan, place, rowSource(frame, rest, place, consume));
  const { layout } = scan.table.store;
  const { shift, mask } = layout;
  const [store, chunks] = [program.constant(scan.table.store), program.constant(scan.table.store.chunks)];
  const [at, end, first, count] = ['at', 'end', 'first', 'count'].map((prefix) => program.name(prefix));
  const runLength =
    mayYield(row) || scan.table.store.expiry !== null
      ? `(${layout.isPlainSource(chunk, index)} ? 1 : 0)`
      : `${program.constant(plainRunEnd)}(${chunk}, ${index}, Math.min(${layout.rowsPerChunk}, ${index} + ${MAX_RUN_ROWS})) - ${index}`;
  const visit = mayYield(row)
    ? `const ${slot} = ${first};\n${oneRowSource(selection, row)}`
    : `${withViewsInHand(chunk, withoutNullTests(frame, plan, place, count, runSource(frame, selection, place, first, count, row)))}\nrun.ticks -= ${count};`;
  return `for (let ${at} = 0, ${end} = ${program.constant(endSlot)}(${store}); ${at} < ${end}; ) {
    ${TICK}
    let ${first} = ${at}, ${chunk} = ${chunks}[${at} >> ${shift}], ${index} = ${at} & ${mask};
    if (${chunk} === undefined) { ${at} = (${at} | ${mask}) + 1; continue; }
    let ${count} = ${runLength};
    if (${count} === 0) {
      ${first} = ${store}.imageOf(${at}, context.snapshot);
      if (${first} === ${NONE}) { ${at}++; continue; }
      ${chunk} = ${chunks}[${first} >> ${shift}]; ${index} = ${first} & ${mask}; ${count} = 1;
    }
    ${at} += ${count};
    ${visit}
  }`;
}
