import { comparatorFor } from '../../../../sql/types/compare.js';
import { BIGINT, type SqlType } from '../../../../sql/types/sql-type.js';
import type { Value } from '../../../../sql/types/value.js';
import { NONE } from '../../../../storage/rows/row-store.js';
import { AGAIN, COLD, END } from '../../../../storage/table/row-cursor.js';
import { RowWarmer } from '../../../../storage/table/row-warmer.js';
import type { Column } from '../../logical/column.js';
import { parameterOf, type Scalar } from '../../logical/scalar.js';
import { type Bound, type IndexAccess, isUse, readsThrough, type TablePlan } from '../../plan/plan.js';
import { endSlot, plainRunEnd } from '../../runtime/slot-runs.js';
import { type Consume, type Frame, mayYield, TICK } from '../frame.js';
import { declare, held, isNarrowInteger, isWideInteger, nullable, type Operand, present } from '../operand.js';
import { conditionSource, valueSource } from '../scalar-source.js';
import { isCoveredSource, isReadByBucket, mayReadThroughSource, rowBucketSource } from './bucket-tests.js';
import { preselection } from './preselection.js';

/** A scan reads at most this many rows without a chance to yield. */
const MAX_RUN_ROWS = 512;
/** All scans share it: a run has no yield, and so no other scan, inside it. */
const SELECTED_ROWS = new Int32Array(MAX_RUN_ROWS);

/** The variables that hold the current row: its slot, where that lies, and for a cold row its values. */
interface RowPlace {
  readonly slot: string;
  readonly chunk: string;
  readonly index: string;
  readonly cold: string;
  /** The positions of the columns that have been read from it; undefined for the row's reference. */
  readonly reads: (number | undefined)[];
}

/** Whether a row may come as an array of values, from disk, an archive or a loader. */
function mayBeCold(plan: TablePlan): boolean {
  return plan.scan.table.store.overflows || readsThrough(plan);
}

/** Reads the columns that the conditions need, tests them, then reads the rest and runs the consumer. */
function rowSource(frame: Frame, plan: TablePlan, place: RowPlace, consume: Consume): string {
  const { scan, conditions } = plan;
  const { program } = frame;
  const { store } = scan.table;
  const { layout } = store;
  const isMixed = mayBeCold(plan);
  const { slot, chunk, index, cold } = place;
  const operands = new Map<Column, Operand>();
  let loads: string[] = [];

  const load = (column: Column, name: string): Operand => {
    const position = column.origin?.position;
    place.reads.push(position);
    if (position === undefined) {
      // In a cluster the row is locked or changed from another member, to which a slot means nothing.
      const ref = program.compilation.cluster
        ? `${isMixed ? `${cold} ?? ` : ''}${program.constant(store.resident.rows)}.read(${slot})`
        : `${program.constant(store)}.refOf(${slot}, ${isMixed ? cold : 'null'})`;
      loads.push(`const ${name} = ${ref};`);
      return present(name);
    }
    const isNull = layout.isNullSource(position, chunk, index);
    const value = layout.presentSource(position, chunk, index);
    if (isMixed)
      loads.push(
        `const ${name} = ${cold} === null ? ${layout.readSource(position, chunk, index)} : ${cold}[${position}];`,
      );
    else if (isNull === 'false') loads.push(`const ${name} = ${value};`);
    else loads.push(declare(name, column.type, { nulls: [isNull], value }));
    return isNull === 'false' ? present(name) : isMixed ? nullable(name) : held(name, column.type);
  };
  const resolve = (column: Column): Operand | undefined => {
    if (column !== scan.rowRef && scan.columns[column.origin?.position ?? 0] !== column) return undefined;
    const operand = operands.get(column) ?? load(column, program.name('v'));
    operands.set(column, operand);
    return operand;
  };
  return frame.with(resolve, () => {
    const test = conditionSource(frame, conditions);
    const early = loads;
    loads = [];
    const body = consume();
    return `${early.join('\n')}\nif (${test}) {\n${loads.join('\n')}\n${body}\n}`;
  });
}

/** In a fragment, only rows of its buckets count. */
function coveredRowSource(frame: Frame, plan: TablePlan, { chunk, index, cold }: RowPlace, row: string): string {
  const { table } = plan.scan;
  if (!isReadByBucket(frame, table)) return row;
  const { layout } = table.store;
  const last = layout.columns.length - 1;
  let bucket = layout.presentSource(last, chunk, index);
  if (mayBeCold(plan)) {
    bucket = `${cold} === null ? ${bucket} : ${readsThrough(plan) ? rowBucketSource(frame, table, cold) : `${cold}[${last}]`}`;
  }
  return `if (${isCoveredSource(frame, bucket)}) {\n${row}\n}`;
}

/** Declares the rest of the place for a slot that a look-up or a cursor gave. */
function locateSource(frame: Frame, plan: TablePlan, { slot, chunk, index, cold }: RowPlace, coldRow: string): string {
  const { chunks, layout } = plan.scan.table.store;
  const found = `${frame.program.constant(chunks)}[${slot} >> ${layout.shift}]`;
  const rest = mayBeCold(plan)
    ? `${cold} = ${slot} === ${COLD} ? ${coldRow} : null, ${chunk} = ${cold} === null ? ${found} : null`
    : `${chunk} = ${found}`;
  return `const ${index} = ${slot} & ${layout.mask}, ${rest};`;
}

/** Visits `count` rows from the slot `first`, which lies at the place's `index`. */
function runSource(frame: Frame, plan: TablePlan, place: RowPlace, first: string, count: string, row: string): string {
  const { program } = frame;
  const { slot, chunk, index } = place;
  const selection = preselection(frame, plan, chunk, index);
  if (selection === undefined) {
    return `for (let ${slot} = ${first}; ${slot} < ${first} + ${count}; ${slot}++, ${index}++) {\n${row}\n}`;
  }
  const selected = program.constant(SELECTED_ROWS);
  const [base, end, size, at] = ['base', 'end', 'size', 'at'].map((prefix) => program.name(prefix));
  return `${selection.declarations}
    const ${base} = ${first} - ${index}, ${end} = ${index} + ${count};
    let ${size} = 0;
    for (; ${index} < ${end}; ${index}++) { ${selected}[${size}] = ${index}; ${size} = ${size} + ${selection.test} | 0; }
    for (let ${at} = 0; ${at} < ${size}; ${at}++) {
      const ${index} = ${selected}[${at}], ${slot} = ${base} + ${index};
      ${row}
    }`;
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
function chunkScanSource(frame: Frame, plan: TablePlan, place: RowPlace, row: string): string {
  const { program } = frame;
  const { scan } = plan;
  const { slot, chunk, index } = place;
  const { layout } = scan.table.store;
  const { shift, mask } = layout;
  const [store, chunks] = [program.constant(scan.table.store), program.constant(scan.table.store.chunks)];
  const [at, end, first, count] = ['at', 'end', 'first', 'count'].map((prefix) => program.name(prefix));
  const runLength =
    mayYield(row) || scan.table.store.expiry !== null
      ? `(${layout.isPlainSource(chunk, index)} ? 1 : 0)`
      : `${program.constant(plainRunEnd)}(${chunk}, ${index}, Math.min(${layout.rowsPerChunk}, ${index} + ${MAX_RUN_ROWS})) - ${index}`;
  const visit = mayYield(row)
    ? `const ${slot} = ${first};\n${row}`
    : `${withViewsInHand(chunk, runSource(frame, plan, place, first, count, row))}\nrun.ticks -= ${count};`;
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

function cursorSource(frame: Frame, plan: TablePlan, place: RowPlace, open: string, row: string): string {
  const cursor = frame.program.name('cursor');
  const { slot } = place;
  return `const ${cursor} = ${open};
    try {
      for (;;) {
        ${TICK}
        const ${slot} = ${cursor}.next();
        if (${slot} === ${END}) break;
        if (${slot} === ${AGAIN}) { run.ticks -= ${MAX_RUN_ROWS}; continue; }
        ${locateSource(frame, plan, place, `${cursor}.row`)}
        ${row}
      }
    } finally { ${cursor}.close(); }`;
}

/** The list's values as the index will meet them, each once, without those that can match nothing. */
function probeList(list: Scalar, type: SqlType, descending: boolean): Scalar {
  const holdsIntegers = isNarrowInteger(type) || isWideInteger(type);
  const compare = comparatorFor(holdsIntegers ? BIGINT : type);
  const convert = (values: Value): Value => {
    const sorted = (values as Value[])
      .filter((value) => value !== null && !(holdsIntegers && Number.isNaN(value)))
      .sort(compare);
    const distinct = sorted.filter((value, at) => at === 0 || compare(sorted[at - 1], value) !== 0);
    return descending ? distinct.reverse() : distinct;
  };
  return { kind: 'cast', convert, type: list.type, args: [list] };
}

function indexSource(frame: Frame, plan: TablePlan, access: IndexAccess, place: RowPlace, row: string): string {
  const { program } = frame;
  const { index, equal, backward } = access;
  const store = program.constant(plan.scan.table.store);
  const variables: string[] = [];
  let declarations = '';
  const computed = (value: Scalar): string => {
    const name = program.name('key');
    declarations += `const ${name} = ${valueSource(frame, value)};\n`;
    variables.push(name);
    return name;
  };
  let loop: string | undefined;
  const key = equal.map((probe, part) => {
    if (probe.kind !== 'list') return probe.kind === 'null' ? 'null' : computed(probe.value);
    const { column, descending } = index.columns[part];
    const item = program.name('item');
    loop = `for (const ${item} of ${computed(probeList(probe.value, plan.scan.columns[column].type, descending !== backward))})`;
    return item;
  });

  let read: string;
  if (readsThrough(plan)) {
    const { slot } = place;
    const [sought, found] = [program.name('key'), program.name('found')];
    read = `const ${sought} = [${key.join(', ')}];
      let ${slot} = ${store}.lookup(${sought}, context.snapshot, true), ${found} = ${store}.coldRow;
      if (${slot} === ${NONE} && ${mayReadThroughSource(frame, plan, access, sought)}) {
        ${found} = yield* context.readThrough(${program.constant(plan.scan.table)}, ${sought}, ${plan.scan.isTarget === true});
        if (${found} !== null) ${slot} = ${COLD};
      }
      if (${slot} !== ${NONE}) {\n${locateSource(frame, plan, place, found)}\n${row}\n}`;
  } else if (access.isKeyLookup) {
    read = `const ${place.slot} = ${store}.lookup([${key.join(', ')}], context.snapshot, ${isUse(access)});
      if (${place.slot} !== ${NONE}) {\n${locateSource(frame, plan, place, `${store}.coldRow`)}\n${row}\n}`;
  } else {
    const side = (name: string, bound: Bound | undefined): string =>
      `${name}: ${bound ? computed(bound.value) : 'undefined'}, ${name}Inclusive: ${bound?.inclusive ?? false}`;
    const range = `{ equal: [${key.join(', ')}], ${side('low', access.low)}, ${side('high', access.high)} }`;
    read = cursorSource(
      frame,
      plan,
      place,
      `${store}.range(${program.constant(index.id)}, ${range}, ${backward}, context.snapshot)`,
      row,
    );
  }
  const isPossible = variables.map((name) => `${name} !== null`).join(' && ') || 'true';
  return `${declarations}if (${isPossible}) ${loop === undefined ? `{\n${read}\n}` : `${loop} {\n${TICK}\n${read}\n}`}`;
}

function warmerFor({ scan }: TablePlan, { equal }: IndexAccess, { reads }: RowPlace): RowWarmer | null {
  const places = equal.map((probe) => (probe.kind === 'value' ? parameterOf(probe.value) : -1));
  const columns = reads.includes(undefined) ? null : (reads as number[]);
  return places.includes(-1) ? null : new RowWarmer(scan.table.store.resident, places, columns);
}

export function produceTable(frame: Frame, plan: TablePlan, consume: Consume): string {
  const { program } = frame;
  const { store } = plan.scan.table;
  const place = {
    slot: program.name('slot'),
    chunk: program.name('chunk'),
    index: program.name('i'),
    cold: program.name('cold'),
    reads: [],
  };
  const row = coveredRowSource(frame, plan, place, rowSource(frame, plan, place, consume));
  if (plan.access?.isKeyLookup) program.warmer ??= warmerFor(plan, plan.access, place);
  if (plan.access) return indexSource(frame, plan, plan.access, place, row);
  if (store.overflows)
    return cursorSource(frame, plan, place, `${program.constant(store)}.scan(context.snapshot)`, row);
  return chunkScanSource(frame, plan, place, row);
}
