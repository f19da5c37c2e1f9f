import { notSupported } from '../../../sql/sql-error.js';
import type { Decimal } from '../../../sql/types/value.js';
import type { FieldReader } from '../wire/field-reader.js';
import type { OutputBuffer } from '../wire/output-buffer.js';

// The format: a count of groups, the power of 10,000 of the first, a sign, a scale, then groups of four digits.
const GROUP_DIGITS = 4;
const POSITIVE = 0x0000;
const NEGATIVE = 0x4000;
const NOT_FINITE = new Set([0xc000, 0xd000, 0xf000]);
const MAX_SCALE = 0x3fff;

export function writeNumeric(output: OutputBuffer, { unscaled, scale }: Decimal): void {
  const fractionGroups = Math.ceil(scale / GROUP_DIGITS);
  const digits = String(unscaled < 0 ? -unscaled : unscaled) + '0'.repeat(fractionGroups * GROUP_DIGITS - scale);
  const groups: number[] = [];
  for (let end = digits.length % GROUP_DIGITS || GROUP_DIGITS; end <= digits.length; end += GROUP_DIGITS) {
    groups.push(Number(digits.slice(Math.max(0, end - GROUP_DIGITS), end)));
  }
  const weight = unscaled === 0 ? 0 : groups.length - fractionGroups - 1;
  while (groups.at(-1) === 0) groups.pop();
  const sign = unscaled < 0 ? NEGATIVE : POSITIVE;
  for (const word of [groups.length, weight, sign, scale, ...groups]) output.int16(word);
}

/** Reads a number as its text, so that the rules for text apply to it. Undefined if it is malformed. */
export function readNumericText(field: FieldReader): string | undefined {
  const groupCount = field.uint16();
  const weight = field.int16();
  const sign = field.uint16();
  const scale = field.uint16();
  if (NOT_FINITE.has(sign)) throw notSupported('a numeric NaN or infinity');
  if ((sign !== POSITIVE && sign !== NEGATIVE) || scale > MAX_SCALE) return undefined;
  let digits = '';
  for (let index = 0; index < groupCount; index++) {
    const group = String(field.uint16());
    if (group.length > GROUP_DIGITS) return undefined;
    digits += group.padStart(GROUP_DIGITS, '0');
  }
  const point = (weight + 1) * GROUP_DIGITS;
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, '0') : '0';
  const fraction = point < 0 ? '0'.repeat(-point) + digits : digits.slice(point);
  return `${sign === NEGATIVE ? '-' : ''}${whole}.${fraction.slice(0, scale).padEnd(scale, '0')}`;
}
