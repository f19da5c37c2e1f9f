/**
 * A 64-bit integer: a `number` whenever it is a safe integer, and a `bigint` only otherwise.
 * Each value has one form, so `===` and `<` are right, and common values allocate nothing.
 */
export type Int64 = number | bigint;

/** The exact number `unscaled / 10^scale`, with `scale >= 0`. */
export class Decimal {
  constructor(
    readonly unscaled: Int64,
    readonly scale: number,
  ) {}
}

/** Months, days and microseconds stay apart, because the first two vary in length. */
export class Interval {
  constructor(
    readonly months: number,
    readonly days: number,
    readonly micros: Int64,
  ) {}
}

/**
 * A SQL value inside the server. Its type is known from the plan, never from the value.
 *
 * | Type | Form |
 * | --- | --- |
 * | boolean | `boolean` |
 * | smallint, integer, real, double | `number`; an integer is never -0, a real is rounded to 32 bits |
 * | bigint | `Int64` |
 * | decimal | `Decimal` |
 * | char, varchar, text, clob, json | well-formed `string`; a char is padded to its length |
 * | uuid | `string`, lower case with hyphens |
 * | binary, varbinary, blob, bytea | `Uint8Array` |
 * | date | `number` of days since 1970-01-01 |
 * | time | `number` of microseconds since midnight |
 * | timestamp, timestamptz | `Int64` of microseconds since 1970-01-01, in UTC for timestamptz |
 * | interval | `Interval` |
 * | array, record | `Value[]` |
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | Decimal | Interval | readonly Value[];

export type Row = Value[];

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

/** The one form of an integer. It does not check the 64-bit range. */
export function toInt64(value: bigint): Int64 {
  return value >= -MAX_SAFE && value <= MAX_SAFE ? Number(value) : value;
}

/**
 * `[value]`, for a hot path. V8 makes a literal that has met a fraction or a large number an array of bare doubles, and
 * converts that in its runtime wherever other rows pass. This one has met `filler`, so it always holds any value.
 */
export function rowOf(value: Value, filler: Value = null): Row {
  const row = [filler];
  row[0] = value;
  return row;
}
