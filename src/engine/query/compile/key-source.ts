import { hashKeyFor } from '../../../sql/types/compare.js';
import type { SqlType } from '../../../sql/types/sql-type.js';
import type { Column } from '../logical/column.js';
import type { Scalar } from '../logical/scalar.js';
import { CODE_OFFSET, KeyTable, NULL_PART } from '../runtime/key-table.js';
import type { Frame } from './frame.js';
import { boxed, declare, held, isNarrowInteger, isNullSource, isWideInteger, type Operand } from './operand.js';
import type { Program } from './program.js';
import { wholeOperand } from './scalar-source.js';

/** An operand that can be used any number of times, and its type. */
export interface KeyPart extends Operand {
  readonly type: SqlType;
}

export function columnParts(frame: Frame, columns: readonly Column[]): KeyPart[] {
  return columns.map((column) => ({ ...frame.column(column), type: column.type }));
}

/** Gives statements that compute the expressions into variables, and operands for those. */
export function computeParts(frame: Frame, scalars: readonly Scalar[]): [string, KeyPart[]] {
  const declarations: string[] = [];
  const parts = scalars.map((scalar) => {
    const { type } = scalar;
    if (scalar.kind === 'column') return { ...frame.column(scalar.column), type };
    const variable = frame.program.name('v');
    declarations.push(declare(variable, type, wholeOperand(frame, scalar)));
    return { ...held(variable, type), type };
  });
  return [declarations.join(' '), parts];
}

export function anyNullSource(parts: readonly Operand[]): string {
  return isNullSource({ nulls: parts.flatMap(({ nulls }) => nulls), value: '' });
}

export function withoutNulls(parts: readonly KeyPart[]): KeyPart[] {
  return parts.map((part) => ({ ...part, nulls: [] }));
}

export function newKeyTableSource(program: Program, memory: string, partCount: number): string {
  return `new ${program.constant(KeyTable)}(${memory}, ${Math.max(1, partCount)})`;
}

function partSource(program: Program, part: KeyPart, code: string): string {
  const { type, nulls, value } = part;
  let number: string;
  if (isNarrowInteger(type)) number = value;
  else if (type.kind === 'boolean') number = `(${value} ? 1 : 0)`;
  else if (isWideInteger(type))
    number = `(typeof ${value} === 'number' ? ${value} : ${code}(${value}) + ${CODE_OFFSET})`;
  else {
    const keyOf = hashKeyFor(type);
    return `${code}(${boxed({ nulls, value: keyOf ? `${program.constant(keyOf)}(${value})` : value })})`;
  }
  return nulls.length === 0 ? number : `(${isNullSource(part)} ? ${NULL_PART} : ${number})`;
}

/** An expression for a key's number in a `KeyTable`. NULL is a value like any other here. */
export function keySource(program: Program, table: string, method: 'add' | 'find', parts: readonly KeyPart[]): string {
  const numbers = parts.map((part) => partSource(program, part, `${table}.${method === 'add' ? 'code' : 'knownCode'}`));
  if (numbers.length <= 1) return `${table}.${method}One(${numbers[0] ?? 0})`;
  return `(${numbers.map((number, at) => `${table}.probe[${at}] = ${number}`).join(', ')}, ${table}.${method}())`;
}

/** Adds the key, and tells whether it is new. */
export function isNewKeySource(program: Program, table: string, parts: readonly KeyPart[]): string {
  return `${table}.size === ${keySource(program, table, 'add', parts)}`;
}
