import { COLD } from '../../../../storage/table/row-cursor.js';
import type { Column } from '../../logical/column.js';
import { readsThrough, type TablePlan } from '../../plan/plan.js';
import type { Consume, Frame } from '../frame.js';
import { declare, held, nullable, type Operand, present } from '../operand.js';
import { conditionSource } from '../scalar-source.js';
import { isCoveredSource, isReadByBucket, rowBucketSource } from './bucket-tests.js';

/** The variables that hold the current row: its slot, where that lies, and for a cold row its values. */
export interface RowPlace {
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
export function rowSource(frame: Frame, plan: TablePlan, place: RowPlace, consume: Consume): string {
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
export function coveredRowSource(frame: Frame, plan: TablePlan, { chunk, index, cold }: RowPlace, row: string): string {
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
export function locateSource(
  frame: Frame,
  plan: TablePlan,
  { slot, chunk, index, cold }: RowPlace,
  coldRow: string,
): string {
  const { chunks, layout } = plan.scan.table.store;
  const found = `${frame.program.constant(chunks)}[${slot} >> ${layout.shift}]`;
  const rest = mayBeCold(plan)
    ? `${cold} = ${slot} === ${COLD} ? ${coldRow} : null, ${chunk} = ${cold} === null ? ${found} : null`
    : `${chunk} = ${found}`;
  return `const ${index} = ${slot} & ${layout.mask}, ${rest};`;
}
