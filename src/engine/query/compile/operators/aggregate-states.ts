import { addDoubles } from '../../../../sql/functions/numbers/float-arithmetic.js';
import { divideDecimals } from '../../../../sql/types/numbers/decimals.js';
import { narrowToReal } from '../../../../sql/types/numbers/floats.js';
import { checkInteger, exactSum } from '../../../../sql/types/numbers/integers.js';
import { Decimal, type Int64, type Value } from '../../../../sql/types/value.js';
import { type AggregateCall, collectsValues } from '../../logical/logical-node.js';
import { sizeOf } from '../../runtime/reservation.js';
import { sortRows } from '../../runtime/sorter.js';
import { comparisonSource, isIdenticalWhenEqual, rowOrderFunction } from '../comparison-source.js';
import { TICK } from '../frame.js';
import { isFloat, isNarrowInteger } from '../operand.js';
import type { Program } from '../program.js';

/** Hands out the places where each group keeps its state, as source that can be assigned to. */
export interface GroupCells {
  number(initial: string): string;
  value(initial: string): string;
  /** The source of the groups' `Reservation`. */
  readonly memory: string;
}

/** The code of one aggregate. */
export interface AggregateState {
  /** Statements that take a row's arguments, and then its sort keys. Each is a variable or as cheap as one. */
  add(values: readonly string[]): string;
  /** Statements that declare a variable with the result. */
  result(variable: string): string;
}

type IntegerFinish = (total: Int64, count: number) => Value;

const bigintSum: IntegerFinish = (total) => checkInteger(total, 'bigint');
const decimalSum: IntegerFinish = (total) => new Decimal(total, 0);
const integerMean: IntegerFinish = (total, count) => divideDecimals(new Decimal(total, 0), new Decimal(count, 0));

function state(add: AggregateState['add'], result: string): AggregateState {
  return { add, result: (variable) => `const ${variable} = ${result};` };
}

/** Adds in a double while that is exact; what would make it inexact goes to a second total. */
function integerTotal(program: Program, cells: GroupCells, finish: IntegerFinish): AggregateState {
  const [count, total, carried] = [cells.number('0'), cells.number('0'), cells.value('0')];
  const sum = program.constant(exactSum);
  const add = ([value]: readonly string[]): string => `${count}++;
    if (typeof ${value} === 'number' && Math.abs(${total} + ${value}) <= ${Number.MAX_SAFE_INTEGER}) ${total} += ${value};
    else { ${carried} = ${sum}(${carried}, ${sum}(${total}, ${value})); ${total} = 0; }`;
  return state(add, `${count} === 0 ? null : ${program.constant(finish)}(${sum}(${carried}, ${total}), ${count})`);
}

function floatTotal(program: Program, cells: GroupCells, { name, column }: AggregateCall): AggregateState {
  const [count, total] = [cells.number('0'), cells.number('-0')];
  const isReal = column.type.kind === 'real';
  // Only a sum that is not finite needs the call that tells an overflow from an infinite addend.
  const add = ([value]: readonly string[]): string => `${count}++;
    const sum = ${isReal ? 'Math.fround' : ''}(${total} + ${value});
    if (sum - sum !== 0) ${isReal ? `${program.constant(narrowToReal)}(${total} + ${value})` : `${program.constant(addDoubles)}(${total}, ${value})`};
    ${total} = sum;`;
  return state(add, `${count} === 0 ? null : ${name === 'sum' ? total : `(${total} + 0) / ${count}`}`);
}

/** Of equal values the later is kept, as in PostgreSQL. */
function extreme(program: Program, cells: GroupCells, { name, column: { type } }: AggregateCall): AggregateState {
  const operator = `${name === 'min' ? '<' : '>'}${isIdenticalWhenEqual(type) ? '' : '='}` as const;
  const beats = (value: string, best: string): string => comparisonSource(program, operator, type, value, best);
  if (!isNarrowInteger(type) && !isFloat(type)) {
    const best = cells.value('null');
    return state(([value]) => `if (${best} === null || ${beats(value, best)}) ${best} = ${value};`, best);
  }
  const [count, best] = [cells.number('0'), cells.number('0')];
  return state(
    ([value]) => `if (${count}++ === 0 || ${beats(value, best)}) ${best} = ${value};`,
    `${count} === 0 ? null : ${best}`,
  );
}

function chargeSource(program: Program, cells: GroupCells, values: readonly string[]): string {
  return values.map((value) => `${cells.memory}.add(${program.constant(sizeOf)}(${value}));`).join(' ');
}

function accumulated(program: Program, cells: GroupCells, { name, aggregate }: AggregateCall): AggregateState {
  const accumulator = cells.value(`${program.constant(aggregate)}.create(context.values)`);
  const collects = collectsValues(name);
  return state(
    (values) => `${collects ? chargeSource(program, cells, values) : ''} ${accumulator}.add(${values.join(', ')});`,
    `${accumulator}.result()`,
  );
}

/** Keeps each group's rows, and sorts them at the end. */
function ordered(program: Program, cells: GroupCells, { aggregate, args, orderBy }: AggregateCall): AggregateState {
  const rows = cells.value('[]');
  const keys = orderBy.map((item) => ({ ...item, key: { name: '', type: item.key.type } }));
  const sort = `yield* ${program.constant(sortRows)}(${rows}, ${rowOrderFunction(program, keys, args.length)}, context)`;
  return {
    add: (values) =>
      `{ const row = [${values.join(', ')}]; ${chargeSource(program, cells, ['row'])} ${rows}.push(row); }`,
    result: (variable) => `let ${variable} = ${program.constant(aggregate)}.create(context.values);
      for (const row of ${sort}) { ${TICK} ${variable}.add(${args.map((_, at) => `row[${at}]`).join(', ')}); }
      ${variable} = ${variable}.result();`,
  };
}

/** The common aggregates are written into the loop; the rest go through their accumulators. */
export function aggregateState(program: Program, cells: GroupCells, call: AggregateCall): AggregateState {
  const { name, aggregate } = call;
  if (call.orderBy.length > 0) return ordered(program, cells, call);
  if (name === 'count') {
    const count = cells.number('0');
    return state(() => `${count}++;`, count);
  }
  if (name === 'min' || name === 'max') return extreme(program, cells, call);
  const [type] = aggregate.parameterTypes;
  if (name !== 'sum' && name !== 'avg') return accumulated(program, cells, call);
  if (isFloat(type)) return floatTotal(program, cells, call);
  if (type.kind !== 'bigint' && !isNarrowInteger(type)) return accumulated(program, cells, call);
  return integerTotal(program, cells, name === 'avg' ? integerMean : type.kind === 'bigint' ? decimalSum : bigintSum);
}
