import { SqlError } from '../../../sql-error.js';
import { formatInterval, parseInterval } from '../../../types/datetime/interval-text.js';
import { INTERVAL } from '../../../types/sql-type.js';
import { type Interval, toInt64 } from '../../../types/value.js';
import type { Expression } from '../../tree/expression.js';
import { parseTimePrecision } from '../data-type.js';
import type { Parser } from '../parser.js';
import { cast, literal } from './made-up-nodes.js';

const FIELDS = ['year', 'month', 'day', 'hour', 'minute', 'second'] as const;
type Field = (typeof FIELDS)[number];

/** The fields that can come after each one and TO. */
const LAST_FIELDS: Record<Field, readonly Field[]> = {
  year: ['month'],
  month: [],
  day: ['hour', 'minute', 'second'],
  hour: ['minute', 'second'],
  minute: ['second'],
  second: [],
};

const MICROS_PER_FIELD = { hour: 3_600_000_000n, minute: 60_000_000n };
const FULL_PRECISION = 6;
const ENDS_IN_BARE_NUMBER = /(?:^|\s)[+-]?[\d.]+$/;
const ENDS_IN_TWO_CLOCK_FIELDS = /(^|\s)([+-]?)(\d+:\d+)$/;

/** `INTERVAL '1 day'`, or with fields: `INTERVAL '1' DAY`. The type has no fields, so they are applied to the text. */
export function parseIntervalLiteral(p: Parser): Expression {
  const { position } = p.advance();
  const { text, position: textPosition, ordinal } = p.advance();
  const first = p.acceptOneOf(...FIELDS);
  if (first === undefined) return cast({ kind: 'string', position: textPosition, text, ordinal }, INTERVAL, position);
  const last = LAST_FIELDS[first].length > 0 && p.accept('to') ? p.expectOneOf(...LAST_FIELDS[first]) : first;
  const precision = (last === 'second' ? parseTimePrecision(p) : undefined) ?? FULL_PRECISION;
  try {
    const value = cutAt(parseInterval(spellOut(text.trim(), first, last)), last, precision);
    return cast(literal('string', formatInterval(value), textPosition), INTERVAL, position);
  } catch (error) {
    throw error instanceof SqlError ? new SqlError(error.code, error.message, { position: textPosition }) : error;
  }
}

/** The fields say what a number without a unit counts, and whether `2:03` is minutes and seconds. */
function spellOut(text: string, first: Field, last: Field): string {
  if (first === 'minute' && last === 'second') return text.replace(ENDS_IN_TWO_CLOCK_FIELDS, '$1$20:$3');
  return ENDS_IN_BARE_NUMBER.test(text) ? `${text} ${last}` : text;
}

/** Drops what is smaller than the last field. Seconds are rounded to their precision. */
function cutAt({ months, days, micros }: Interval, last: Field, precision: number): Interval {
  if (last === 'year') return { months: months - (months % 12), days: 0, micros: 0 };
  if (last === 'month') return { months, days: 0, micros: 0 };
  if (last === 'day') return { months, days, micros: 0 };
  const step = last === 'second' ? 10n ** BigInt(FULL_PRECISION - precision) : MICROS_PER_FIELD[last];
  const half = last === 'second' ? step / (micros < 0 ? -2n : 2n) : 0n;
  return { months, days, micros: toInt64(((BigInt(micros) + half) / step) * step) };
}
