import { SqlError } from '../../sql-error.js';
import { invalidInput, quoteInput } from '../invalid-input.js';
import { readDigits } from '../numbers/digits.js';
import { roundHalfEven } from '../numbers/floats.js';
import { findZoneOrAbbreviation, fixedZone, type TimeZone, unknownZone } from '../time-zone.js';
import {
  daysFromCivil,
  isValidDate,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  MONTH_NAMES,
  WEEKDAY_NAMES,
} from './calendar.js';

/** The parts that a text names. */
export interface DateTimeParts {
  readonly days?: number;
  readonly microsOfDay?: number;
  readonly zone?: TimeZone;
  /** A word that stands for a date. */
  readonly word?: string;
}

const MAX_LENGTH = 128;
const ISO_FORM = /^(?!0000)\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d:\d\d(?:\.\d{1,9})?)?$/;
const DERBY_TIMESTAMP = /^(\s*\d{4}-\d\d?-\d\d?)[- ](\d\d?)\.(\d\d)\.(\d\d)/;
const DERBY_TIME = /^\s*(\d\d?)\.(\d\d)\.(\d\d)\s*$/;

const SEPARATORS = /[\s,]+/y;
const CLOCK = /t?(\d+):(\d+)(?::(\d+))?(\.\d*)?/y;
const COMPACT_CLOCK = /t?(\d\d)(\d\d)(\d\d)?(\.\d*)?(?![\d:])/y;
const DATE = /(\d+|[a-z]{3,9})([-/.])(\d+|[a-z]{3,9})\2(\d+)/y;
const OFFSET = /([+-])\s*(\d+)(?::(\d+)(?::(\d+))?)?/y;
const DIGITS = /\d+/y;
const ZONE_NAME = /[a-z]+(?:\/[\w/+-]+|\d[a-z]+)/y;
const POSIX_ZONE = /(?:utc|gmt)[+-]\d+(?::\d+)?/y;
const WORD = /[a-z]+/y;

const DATE_WORDS = new Set(['epoch', 'now', 'today', 'tomorrow', 'yesterday', 'infinity']);
const MONTHS: ReadonlyMap<string, number> = new Map([
  ...MONTH_NAMES.flatMap((name, i) => [name, name.slice(0, 3)].map((form) => [form.toLowerCase(), i + 1] as const)),
  ['sept', 9],
]);
const IGNORED_WORDS = new Set([
  ...WEEKDAY_NAMES.flatMap((name) => [name.toLowerCase(), name.slice(0, 3).toLowerCase()]),
  ...['tues', 'weds', 'thur', 'thurs', 'at', 'on', 'ad'],
]);

export function fieldOutOfRange(text: string): SqlError {
  return new SqlError('22008', `date/time field value out of range: ${quoteInput(text)}`);
}

function toDays(year: number, month: number, day: number, text: string): number {
  if (!isValidDate(year, month, day)) throw fieldOutOfRange(text);
  return daysFromCivil(year, month, day);
}

/** 24:00:00 and a leap second are accepted, and carry over. */
function toMicros(hour: number, minute: number, second: number, fraction: string | undefined, text: string): number {
  const fractionMicros = fraction === undefined ? 0 : roundHalfEven(Number(`0${fraction}`) * MICROS_PER_SECOND);
  const micros = ((hour * 60 + minute) * 60 + second) * MICROS_PER_SECOND + fractionMicros;
  if (minute > 59 || second > 60 || micros > MICROS_PER_DAY) throw fieldOutOfRange(text);
  return micros;
}

/** Reads the fields of a date or time in any order that PostgreSQL does with DateStyle MDY. */
class FieldReader {
  private offset = 0;
  /** The numbers of the date as written. Their order is settled at the end. */
  private readonly numbers: string[] = [];
  private namedMonth?: number;
  private clock?: [hour: number, minute: number, second: number, fraction: string | undefined];
  private meridiem?: string;
  private isBc = false;
  private zone?: TimeZone;
  private word?: string;
  private readonly text: string;

  constructor(
    private readonly source: string,
    private readonly typeLabel: string,
    private readonly isTime: boolean,
  ) {
    if (source.length > MAX_LENGTH) throw this.malformed();
    const text = source.toLowerCase().replace(DERBY_TIMESTAMP, '$1 $2:$3:$4');
    this.text = isTime ? text.replace(DERBY_TIME, '$1:$2:$3') : text;
  }

  read(): DateTimeParts {
    while (this.offset < this.text.length) {
      if (!(this.take(SEPARATORS) || this.readClock() || this.readDate() || this.readZone())) this.readWord();
    }
    return { days: this.days(), microsOfDay: this.microsOfDay(), zone: this.zone, word: this.word };
  }

  private malformed(): SqlError {
    return invalidInput(this.typeLabel, this.source, '22007');
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.text);
    if (match !== null) this.offset = pattern.lastIndex;
    return match;
  }

  private hasWholeDate(): boolean {
    return this.numbers.length + (this.namedMonth === undefined ? 0 : 1) >= 3;
  }

  private readClock(): boolean {
    if (this.clock !== undefined) return false;
    const mayBeCompact = this.hasWholeDate() || (this.isTime && !/^\s*\d+[-/]\w+[-/]/.test(this.text));
    const match = this.take(CLOCK) ?? (mayBeCompact ? this.take(COMPACT_CLOCK) : null);
    if (match === null) return false;
    const [, first, second, third, fraction] = match;
    const lacksHours = third === undefined && fraction !== undefined && match[0].includes(':');
    this.clock = lacksHours
      ? [0, Number(first), Number(second), fraction]
      : [Number(first), Number(second), Number(third ?? 0), fraction];
    return true;
  }

  private readDate(): boolean {
    if (this.hasWholeDate()) return false;
    const date = this.take(DATE);
    const fields = date === null ? this.take(DIGITS) : [date[1], date[3], date[4]];
    if (fields === null) return false;
    if (fields.length === 1 && fields[0].length >= 6 && this.numbers.length === 0) {
      this.numbers.push(fields[0].slice(0, -4), fields[0].slice(-4, -2), fields[0].slice(-2));
      // A compact date starts with its year, even one of two digits.
      if (fields[0].length === 6) this.numbers[0] = String(widenYear(Number(this.numbers[0])));
      return true;
    }
    for (const field of fields) {
      if (/^\d/.test(field)) this.numbers.push(field);
      else this.setMonth(field);
    }
    return true;
  }

  private setMonth(name: string): void {
    if (this.namedMonth !== undefined || !MONTHS.has(name)) throw this.malformed();
    this.namedMonth = MONTHS.get(name);
  }

  private setZone(zone: TimeZone | undefined): void {
    if (this.zone !== undefined || zone === undefined) throw this.malformed();
    this.zone = zone;
  }

  private readZone(): boolean {
    const name = this.take(POSIX_ZONE) ?? this.take(ZONE_NAME);
    if (name !== null) {
      const zone = findZoneOrAbbreviation(name[0]);
      if (zone === undefined && name[0].includes('/')) throw unknownZone(name[0]);
      this.setZone(zone);
      return true;
    }
    if (this.clock === undefined && this.word === undefined && !this.hasWholeDate()) return false;
    const offset = this.take(OFFSET);
    if (offset === null) return false;
    const isCompact = offset[3] === undefined && offset[2].length > 2;
    const hours = Number(isCompact ? offset[2].slice(0, -2) : offset[2]);
    const minutes = Number(isCompact ? offset[2].slice(-2) : (offset[3] ?? 0));
    const seconds = Number(offset[4] ?? 0);
    if (hours > 15 || minutes > 59 || seconds > 59) {
      throw new SqlError('22009', `time zone displacement out of range: ${quoteInput(this.source)}`);
    }
    this.setZone(fixedZone((offset[1] === '-' ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds)));
    return true;
  }

  private readWord(): void {
    const word = this.take(/-infinity/y) === null ? this.take(WORD)?.[0] : 'infinity';
    if (word === undefined) throw this.malformed();
    if (MONTHS.has(word)) this.setMonth(word);
    else if ((word === 'am' || word === 'pm') && this.meridiem === undefined) this.meridiem = word;
    else if (word === 'bc') this.isBc = true;
    else if (word === 'allballs' && this.clock === undefined) this.clock = [0, 0, 0, undefined];
    else if (DATE_WORDS.has(word) && this.word === undefined) this.word = word;
    else if (!IGNORED_WORDS.has(word)) this.setZone(findZoneOrAbbreviation(word));
  }

  private days(): number | undefined {
    const { numbers, namedMonth } = this;
    if (numbers.length === 0 && namedMonth === undefined) return undefined;
    if (numbers.length !== (namedMonth === undefined ? 3 : 2) || this.word !== undefined) throw this.malformed();
    const isYearFirst = numbers[0].length > 2;
    const yearText = numbers[isYearFirst ? 0 : numbers.length - 1];
    const rest = (isYearFirst ? numbers.slice(1) : numbers.slice(0, -1)).map(Number);
    const [month, day] = namedMonth === undefined ? rest : [namedMonth, rest[0]];
    const year = yearText.length <= 2 && !this.isBc ? widenYear(Number(yearText)) : Number(yearText);
    if (year === 0 || year > 2 ** 31) throw fieldOutOfRange(this.source);
    return toDays(this.isBc ? 1 - year : year, month, day, this.source);
  }

  private microsOfDay(): number | undefined {
    if (this.clock === undefined) return undefined;
    const [hour, minute, second, fraction] = this.clock;
    if (this.meridiem === undefined) return toMicros(hour, minute, second, fraction, this.source);
    if (hour > 12) throw fieldOutOfRange(this.source);
    return toMicros((hour % 12) + (this.meridiem === 'pm' ? 12 : 0), minute, second, fraction, this.source);
  }
}

/** A year of two digits lies between 1970 and 2069. */
export function widenYear(year: number): number {
  return year + (year < 70 ? 2000 : 1900);
}

/** Throws 22007 for text that is no date or time, and 22008 for a field out of range. */
export function readDateTime(text: string, typeLabel: string): DateTimeParts {
  if (!ISO_FORM.test(text)) return new FieldReader(text, typeLabel, typeLabel === 'time').read();
  const days = toDays(readDigits(text, 0, 4), readDigits(text, 5, 7), readDigits(text, 8, 10), text);
  if (text.length === 10) return { days, microsOfDay: undefined };
  const fraction = text.length > 19 ? text.slice(19) : undefined;
  const microsOfDay = toMicros(
    readDigits(text, 11, 13),
    readDigits(text, 14, 16),
    readDigits(text, 17, 19),
    fraction,
    text,
  );
  return { days, microsOfDay };
}
