// The code that finds a table's rows by key, or through a cursor.
import { comparatorFor } from '../../../../sql/types/compare.js';
import { BIGINT, type SqlType } from '../../../../sql/types/sql-type.js';
import type { Value } from '../../../../sql/types/value.js';
import { NONE } from '../../../../storage/rows/row-store.js';
import { AGAIN, COLD, END } from '../../../../storage/table/row-cursor.js';
import { RowWarmer } from '../../../../storage/table/row-warmer.js';
import { parameterOf, type Scalar } from '../../logical/scalar.js';
import { type Bound, type IndexAccess, isUse, readsThrough, type TablePlan } from '../../plan/plan.js';
import { type Frame, TICK } from '../frame.js';
import { isNarrowInteger, isWideInteger } from '../operand.js';
import { valueSource } from '../scalar-source.js';
import { mayReadThroughSource } from './bucket-tests.js';
import { MAX_RUN_ROWS } from './chunk-scan.js';
import { locateSource, type RowPlace } from './table-row.js';

export function cursorSource(frame: Frame, plan: TablePlan, place: RowPlace, open: string, row: string): string {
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

export function indexSource(frame: Frame, plan: TablePlan, access: IndexAccess, place: RowPlace, row: string): string {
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

export function warmerFor({ scan }: TablePlan, { equal }: IndexAccess, { reads }: RowPlace): RowWarmer | null {
  const places = equal.map((probe) => (probe.kind === 'value' ? parameterOf(probe.value) : -1));
  const columns = reads.includes(undefined) ? null : (reads as number[]);
  return places.includes(-1) ? null : new RowWarmer(scan.table.store.resident, places, columns);
}
