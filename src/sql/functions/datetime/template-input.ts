import { notSupported, SqlError } from '../../sql-error.js';
import {
  checkDate,
  checkTimestamp,
  JULIAN_DAY_OF_EPOCH,
  MICROS_PER_SECOND,
  MONTH_NAMES,
  timestampAt,
  WEEKDAY_NAMES,
} from '../../types/datetime/calendar.js';
import { fieldOutOfRange, widenYear } from '../../types/datetime/datetime-reader.js';
import { quoteInput } from '../../types/invalid-input.js';
import { DATE, TEXT, TIMESTAMPTZ } from '../../types/sql-type.js';
import { fixedZone, toInstant, zoneNamed } from '../../types/time-zone.js';
import type { Int64 } from '../../types/value.js';
import type { ValueContext } from '../../types/value-context.js';
import { type Definition, define, READS_CONTEXT } from '../overload.js';
import { makeDate } from './constructors.js';
import { readTemplate, type TemplateField, type TemplatePart } from './template.js';

type Slot =
  | 'year'
  | 'isBc'
  | 'month'
  | 'day'
  | 'dayOfYear'
  | 'julian'
  | 'hour'
  | 'hour12'
  | 'isPm'
  | 'minute'
  | 'second'
  | 'secondOfDay'
  | 'micros'
  | 'zoneHour'
  | 'zoneMinute'
  | 'ignored';

type Slots = Partial<Record<Slot, number>>;

const NUMBER_FIELDS: ReadonlyMap<string, readonly [Slot, width: number]> = new Map([
  ...[1, 2, 3, 4].map((width) => ['Y'.repeat(width), ['year', width]] as const),
  ...[1, 2, 3, 4, 5, 6].map((width) => [`FF${width}`, ['micros', width]] as const),
  ...Object.entries<readonly [Slot, number]>({
    ...{ MM: ['month', 2], DD: ['day', 2], DDD: ['dayOfYear', 3], J: ['julian', 7] },
    ...{ HH24: ['hour', 2], HH12: ['hour12', 2], HH: ['hour12', 2], MI: ['minute', 2], SS: ['second', 2] },
    ...{ SSSS: ['secondOfDay', 5], SSSSS: ['secondOfDay', 5], MS: ['micros', 3], US: ['micros', 6] },
    ...{ TZH: ['zoneHour', 2], TZM: ['zoneMinute', 2], D: ['ignored', 1], Q: ['ignored', 1] },
  }),
]);

const shortened = (names: readonly string[]): string[] => names.map((name) => name.slice(0, 3));

/** A word's value is its index in the list. */
const WORD_FIELDS = new Map<string, readonly [Slot, words: readonly string[]]>([
  ['MONTH', ['month', MONTH_NAMES]],
  ['MON', ['month', shortened(MONTH_NAMES)]],
  ['DAY', ['ignored', WEEKDAY_NAMES]],
  ['DY', ['ignored', shortened(WEEKDAY_NAMES)]],
  ...eitherWord('isPm', 'AM', 'PM'),
  ...eitherWord('isPm', 'A.M.', 'P.M.'),
  ...eitherWord('isBc', 'AD', 'BC'),
  ...eitherWord('isBc', 'A.D.', 'B.C.'),
]);

/** Each of the words is a keyword that reads any of them. */
function eitherWord(slot: Slot, ...words: string[]): [string, [Slot, string[]]][] {
  return words.map((keyword) => [keyword, [slot, words]]);
}

/** Reads text by a template. Blanks between fields are skipped, and any separator stands for any other. */
class TemplateReader {
  private readonly slots: Slots = {};
  private offset = 0;

  constructor(private readonly text: string) {}

  read(parts: readonly TemplatePart[]): Slots {
    for (const [i, part] of parts.entries()) {
      if (part.kind === 'text') {
        this.skipText(part.text);
      } else if (part.keyword !== 'FX') {
        this.take(/\s*/y);
        if (this.offset >= this.text.length) break;
        this.readField(part, parts[i + 1]);
      }
    }
    return this.slots;
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.offset;
    const taken = pattern.exec(this.text)?.[0] ?? '';
    this.offset += taken.length;
    return taken;
  }

  private skipText(text: string): void {
    for (const character of text) {
      this.take(character === ' ' ? /[^\p{L}\d]/uy : /[\p{L}\d]/u.test(character) ? /./suy : /\s*[^\p{L}\d]/uy);
    }
  }

  private invalid(field: TemplateField): SqlError {
    const found = quoteInput(this.text.slice(this.offset));
    return new SqlError('22007', `invalid value ${found} for "${field.spelling}"`);
  }

  private set(slot: Slot, value: number, field: TemplateField): void {
    if (slot !== 'ignored' && (this.slots[slot] ?? value) !== value) {
      throw new SqlError('22007', `conflicting values for "${field.spelling}" field in formatting string`);
    }
    this.slots[slot] = value;
  }

  private readField(field: TemplateField, next: TemplatePart | undefined): void {
    const number = NUMBER_FIELDS.get(field.keyword);
    if (number !== undefined) {
      const touchesNumber =
        next?.kind === 'field' && NUMBER_FIELDS.has(next.keyword) && field.ordinalSuffix === undefined;
      this.readNumber(field, number[0], number[1], touchesNumber && !field.isCompact);
      return;
    }
    const [slot, words] = WORD_FIELDS.get(field.keyword) ?? [];
    if (slot === undefined || words === undefined) throw notSupported(`"${field.spelling}" in a template for input`);
    const ahead = this.text.slice(this.offset, this.offset + 9).toUpperCase();
    const index = words.findIndex((word) => ahead.startsWith(word.toUpperCase()));
    if (index < 0) throw this.invalid(field);
    this.offset += words[index].length;
    this.set(slot, slot === 'month' ? index + 1 : index, field);
  }

  private readNumber(field: TemplateField, slot: Slot, width: number, isFixedWidth: boolean): void {
    // The separator before an offset may have taken its sign.
    const sign = slot === 'zoneHour' ? this.take(/[+-]/y) || this.text[this.offset - 1] : '';
    const digits = this.take(isFixedWidth ? new RegExp(`\\d{${width}}`, 'y') : /\d+/y);
    if (digits === '') throw this.invalid(field);
    if (field.ordinalSuffix !== undefined) this.take(/../y);
    let value = sign === '-' ? -Number(digits) : Number(digits);
    if (slot === 'micros') value = digits.length > width ? Number.NaN : value * 10 ** (6 - digits.length);
    if (slot === 'year' && width < 4 && digits.length < 4) value = nearestYear(value);
    this.set(slot, value, field);
  }
}

/** The year with these last digits that is nearest to 2020. */
function nearestYear(digits: number): number {
  if (digits < 100) return widenYear(digits);
  return digits + (digits < 520 ? 2000 : 1000);
}

function daysOf({ year, isBc, month, day, dayOfYear, julian }: Slots, text: string): number {
  if (julian !== undefined) return checkDate(julian - JULIAN_DAY_OF_EPOCH);
  const signedYear = year ? (isBc ? -year : year) : -1;
  if (dayOfYear === undefined) return makeDate(signedYear, month || 1, day || 1);
  const days = makeDate(signedYear, 1, 1) + Math.max(dayOfYear - 1, 0);
  if (days > makeDate(signedYear, 12, 31)) throw fieldOutOfRange(text);
  return days;
}

function microsOf(slots: Slots, text: string): number {
  const { isPm, minute = 0, second = 0, secondOfDay, micros = 0 } = slots;
  let hour = slots.hour12 ?? slots.hour ?? 0;
  if (slots.hour12 !== undefined || isPm !== undefined) {
    if (hour < 1 || hour > 12) throw new SqlError('22007', `hour "${hour}" is invalid for the 12-hour clock`);
    hour = (hour % 12) + (isPm ? 12 : 0);
  }
  const seconds = secondOfDay ?? (hour * 60 + minute) * 60 + second;
  if (minute > 59 || second > 59 || seconds >= 86_400 || Number.isNaN(micros)) throw fieldOutOfRange(text);
  return seconds * MICROS_PER_SECOND + micros;
}

function toDate(text: string, template: string): number {
  const slots = new TemplateReader(text).read(readTemplate(template));
  // The time is dropped, but a bad one is still an error.
  microsOf(slots, text);
  return daysOf(slots, text);
}

function toTimestamp(context: ValueContext, text: string, template: string): Int64 {
  const slots = new TemplateReader(text).read(readTemplate(template));
  const local = timestampAt(daysOf(slots, text), microsOf(slots, text));
  const { zoneHour, zoneMinute = 0 } = slots;
  if (zoneHour === undefined) return checkTimestamp(toInstant(local, zoneNamed(context.timeZone)));
  if (Math.abs(zoneHour) > 15 || zoneMinute > 59) {
    throw new SqlError('22009', `time zone displacement out of range: ${quoteInput(text)}`);
  }
  const isWest = zoneHour < 0 || Object.is(zoneHour, -0);
  return checkTimestamp(toInstant(local, fixedZone(zoneHour * 3600 + (isWest ? -60 : 60) * zoneMinute)));
}

export const TEMPLATE_INPUT_FUNCTIONS: readonly Definition[] = [
  define('to_date', [TEXT, TEXT], DATE, toDate),
  define('to_timestamp', [TEXT, TEXT], TIMESTAMPTZ, toTimestamp, READS_CONTEXT),
];
