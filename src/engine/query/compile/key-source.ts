import { hashKeyFor } from '../../../sql/types/compare.js';
import type { SqlType } from '../../../sql/types/sql-type.js';
import type { Column } from '../logical/column.js';
import type { Scalar } from '../logical/scalar.js';
import { ABSENT, KeyTable } from '../runtime/key-table.js';
import type { Frame } from './frame.js';
import { boxed, declare, held, isNarrowInteger, isNullSource, isWideInteger, type Operand } from './operand.js';
import type { Program } from './program.js';
import { wholeOperand } from './scalar-source.js';

/** Stands for NULL in a part that otherwise holds whole numbers. */
const NULL_PART = 0.5;
/** Added to the code of a large integer, to keep it apart from the small ones that stand for themselves. */
const CODE_OFFSET = 0.25;
const GOLDEN_RATIO = 0x9e3779b1;
const SPREAD = 0x2545f491;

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
  return `new ${program.constant(KeyTable)}(${memory}, ${partCount})`;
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

function hashSource(parts: readonly KeyPart[], numbers: readonly string[]): string {
  return numbers.reduce((hash, number, at) => {
    const { type } = parts[at];
    const high = isWideInteger(type) || type.kind === 'time' ? ` ^ (${number} * ${2 ** -32})` : '';
    // Each step multiplies by a different number, so that parts which move together do not cancel out.
    return `Math.imul(${hash} + (${number}${high} | 0), ${(GOLDEN_RATIO + 2 * at * SPREAD) | 0})`;
  }, '0');
}

/**
 * Statements that declare a variable with a key's number in a `KeyTable`, which for `find` may be ABSENT.
 * NULL is a value like any other here. The search is written out, since V8 would not always inline a call.
 */
export function keyNumberSource(
  program: Program,
  id: string,
  table: string,
  method: 'add' | 'find',
  parts: readonly KeyPart[],
): string {
  const code = `${table}.${method === 'add' ? 'code' : 'knownCode'}`;
  const numbers = parts.map((_, at) => `${id}Part${at}`);
  const stored = parts.map((_, at) => `${table}.keys[${id} * ${parts.length} + ${at}]`);
  const differs = numbers.map((number, at) => `${stored[at]} !== ${number}`).join(' || ') || 'false';
  const head = parts.map((part, at) => `const ${numbers[at]} = ${partSource(program, part, code)};`).join(' ');
  const writes = numbers.map((number, at) => `${stored[at]} = ${number};`).join(' ');
  const [only] = parts.length === 1 ? numbers : [];
  const insert = only
    ? `${id} = ${table}.insertOne(${id}Hash, ${only});`
    : `${id} = ${table}.insert(${id}Hash); ${writes}`;
  const search = `const ${id}Hash = ${hashSource(parts, numbers)};
    let ${id}Bucket = ${id}Hash >>> ${table}.shift;
    while ((${id} = ${table}.buckets[${id}Bucket] - 1) !== ${ABSENT} && (${differs})) ${id}Bucket = (${id}Bucket + 1) & ${table}.mask;
    ${method === 'add' ? `if (${id} === ${ABSENT}) { ${insert} }` : ''}`;
  if (only === undefined) return `${head} let ${id};\n${search}`;
  const [part] = parts;
  const [place, direct] = [`${id}Place`, `${id}Direct`];
  // A narrow integer is taken as it is, since the number that also stands for NULL would make V8 use floats.
  const isNarrow = isNarrowInteger(part.type);
  const placing = isNarrow
    ? `const ${place} = ${isNullSource(part)} ? -1 : ${part.value};`
    : `${head} const ${place} = (${only} | 0) === ${only} ? ${only} | 0 : -1;`;
  return `${placing} const ${direct} = ${table}.direct; let ${id};
    if (${place} >= 0 && ${place} < ${direct}.length) {
      ${id} = ${direct}[${place}] - 1;
      ${method === 'add' ? `if (${id} === ${ABSENT}) { ${id} = ${table}.size++; ${direct}[${place}] = ${id} + 1; }` : ''}
    } else { ${isNarrow ? head : ''} ${search} }`;
}

/** Statements that add the key, and run the body if it is new. */
export function ifNewKeySource(program: Program, table: string, parts: readonly KeyPart[], body: string): string {
  const [size, id] = [program.name('size'), program.name('key')];
  return `const ${size} = ${table}.size;\n${keyNumberSource(program, id, table, 'add', parts)}\nif (${id} === ${size}) {\n${body}\n}`;
}
