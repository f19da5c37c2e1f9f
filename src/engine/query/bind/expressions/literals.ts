import { SqlError } from '../../../../sql/sql-error.js';
import type { Literal } from '../../../../sql/syntax/tree/expression.js';
import { namesObjects } from '../../../../sql/types/catalog-types.js';
import { BIGINT, DECIMAL, INTEGER, type SqlType, UNKNOWN } from '../../../../sql/types/sql-type.js';
import { UTC_CONTEXT } from '../../../../sql/types/utc-context.js';
import { parseValue } from '../../../../sql/types/value-text.js';
import { NO_ARGS, type Scalar, type ScalarOf } from '../../logical/scalar.js';
import type { LiteralReader } from '../lifted-literals.js';
import type { Scope } from '../scope.js';

const BIT_STRING: SqlType = { kind: 'varbinary' };
const DIGITS = /^\d+$/;
const SURELY_INTEGER_DIGITS = 9;

function numberType(text: string, negative: boolean): SqlType {
  if (!DIGITS.test(text)) return DECIMAL;
  if (text.length <= SURELY_INTEGER_DIGITS) return INTEGER;
  const magnitude = BigInt(text) - (negative ? 1n : 0n);
  return magnitude < 2n ** 31n ? INTEGER : magnitude < 2n ** 63n ? BIGINT : DECIMAL;
}

function numberReaders(type: SqlType): readonly [LiteralReader, LiteralReader] {
  if (type === INTEGER) return [(text) => Number(text), (text) => 0 - Number(text)];
  return [(text, context) => parseValue(text, type, context), (text, context) => parseValue(`-${text}`, type, context)];
}

const NUMBER_READERS = new Map([INTEGER, BIGINT, DECIMAL].map((type) => [type, numberReaders(type)]));
const readBytes: LiteralReader = (text, context) => parseValue(`\\x${text}`, BIT_STRING, context);
const readText: LiteralReader = (text) => text;

/** Runs the step, and points an error that has no position at this one. */
export function atPosition<T>(position: number | undefined, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof SqlError) || error.details.position !== undefined) throw error;
    throw new SqlError(error.code, error.message, { ...error.details, position });
  }
}

/** Reads the text at once, so that bad input is reported with its position. */
export function typedLiteral(
  { text, ordinal, position }: Pick<ScalarOf<'literal'>, 'text' | 'ordinal' | 'position'>,
  type: SqlType,
  read: LiteralReader,
  scope: Scope,
): Scalar {
  // What a name stands for depends on the connection that runs the plan.
  const sample = namesObjects(type) ? null : atPosition(position, () => read(text, UTC_CONTEXT));
  if (type !== UNKNOWN) scope.binder.facts.literals.offer(ordinal, type, read);
  return { kind: 'literal', type, args: NO_ARGS, text, ordinal, position, read, sample };
}

/** A minus sign counts as part of a number, so that the lowest integer of each type has that type. */
export function bindLiteral({ kind, text, ordinal, position }: Literal, negative: boolean, scope: Scope): Scalar {
  const literal = { text, position, ordinal: scope.views.length === 0 ? ordinal : undefined };
  if (kind === 'string') return typedLiteral(literal, UNKNOWN, readText, scope);
  if (kind === 'bytes') return typedLiteral(literal, BIT_STRING, readBytes, scope);
  const type = numberType(text, negative);
  if (negative && type !== numberType(text, false)) scope.binder.facts.literals.pin(literal.ordinal);
  const readers = NUMBER_READERS.get(type) as readonly LiteralReader[];
  return typedLiteral(literal, type, readers[Number(negative)], scope);
}

export function isNegatedNumber({ type, read }: ScalarOf<'literal'>): boolean {
  return NUMBER_READERS.get(type)?.[1] === read;
}
