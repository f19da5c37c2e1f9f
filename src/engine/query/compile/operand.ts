import type { SqlType, TypeKind } from '../../../sql/types/sql-type.js';

/**
 * JavaScript for a SQL value. It is NULL if any of `nulls` is true. They are evaluated in order, once,
 * and `value` only if all were false. Keeping the two apart lets V8 hold a double without allocating.
 */
export interface Operand {
  readonly nulls: readonly string[];
  readonly value: string;
}

const VARIABLE = /^[a-z]\w*$/;
const FLOAT_KINDS: ReadonlySet<TypeKind> = new Set(['real', 'double']);
const WIDE_KINDS: ReadonlySet<TypeKind> = new Set(['bigint', 'timestamp', 'timestamptz']);
const NARROW_KINDS: ReadonlySet<TypeKind> = new Set(['smallint', 'integer', 'date', 'time']);

export const NULL_OPERAND: Operand = { nulls: ['true'], value: 'null' };

export function isFloat({ kind }: SqlType): boolean {
  return FLOAT_KINDS.has(kind);
}

/** Held as an `Int64`. */
export function isWideInteger({ kind }: SqlType): boolean {
  return WIDE_KINDS.has(kind);
}

/** Held as a whole `number`. */
export function isNarrowInteger({ kind }: SqlType): boolean {
  return NARROW_KINDS.has(kind);
}

export function isVariable(source: string): boolean {
  return VARIABLE.test(source);
}

export function present(value: string): Operand {
  return { nulls: [], value };
}

/** For a variable that holds a `Value`. */
export function nullable(variable: string): Operand {
  return { nulls: [`${variable} === null`], value: variable };
}

export function isNullSource({ nulls }: Operand): string {
  return nulls.length === 0 ? 'false' : `(${nulls.join(' || ')})`;
}

/** One expression for the `Value`. */
export function boxed(operand: Operand): string {
  const { nulls, value } = operand;
  if (nulls.length === 0 || (nulls.length === 1 && nulls[0] === `${value} === null`)) return value;
  return `(${isNullSource(operand)} ? null : ${value})`;
}

function isHeldApart(type: SqlType): boolean {
  return isFloat(type) || isWideInteger(type) || isNarrowInteger(type);
}

/** The operand for what `declare` puts in a variable. It can be used any number of times. */
export function held(variable: string, type: SqlType): Operand {
  return isHeldApart(type) ? { nulls: [`${variable}Null`], value: variable } : nullable(variable);
}

export function declare(variable: string, type: SqlType, operand: Operand): string {
  if (!isHeldApart(type)) return `const ${variable} = ${boxed(operand)};`;
  return `const ${variable}Null = ${isNullSource(operand)}, ${variable} = ${variable}Null ? 0 : ${operand.value};`;
}
