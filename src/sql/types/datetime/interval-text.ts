import { SqlError } from '../../sql-error.js';
import { invalidInput, quoteInput } from '../invalid-input.js';
import { roundHalfEven } from '../numbers/floats.js';
import {
  exactMagnitude,
  exactNegation,
  exactProduct,
  exactQuotient,
  exactRemainder,
  exactSum,
  fitsInteger,
} from '../numbers/integers.js';
import { type Int64, type Interval, toInt64 } from '../value.js';
import { MICROS_PER_DAY, MICROS_PER_SECOND } from './calendar.js';
import { formatClock } from './datetime-output.js';
import { checkedInterval, DAYS_PER_MONTH } from './intervals.js';
import { findTimeUnit, type TimeUnit, UNIT_SIZES } from './time-units.js';

const MAX_LENGTH = 256;
const AMOUNT = String.raw`-?(?:\d+(?:\.\d*)?|\.\d+)`;
const isoFields = (letters: string): string => [...letters].map((letter) => `(?:(${AMOUNT})${letter})?`).join('');
const ISO_DESIGNATORS = new RegExp(`^P(?=.)${isoFields('YMWD')}(?:T${isoFields('HMS')})?$`);
const ISO_ALTERNATIVE = /^P(\d+)-(\d+)-()(\d+)(?:T(\d+):(\d+):(\d+(?:\.\d*)?))?$/;
const ISO_UNITS: readonly TimeUnit[] = ['year', 'month', 'week', 'day', 'hour', 'minute', 'second'];

/** A sign, then hh:mm[:ss][.f], or years-months, or an amount with or without a unit. */
const FIELD =
  /([+-]?)\s*(?:(\d+):(\d+)(?::(\d+))?(\.\d*)?|(\d+)-(\d+)(?![\d-])|(\d+(?:\.\d*)?|\.\d+)\s*([a-z]*))[\s,]*/y;

/** Adds up the fields of one interval's text. A fraction spills into the next smaller field. */
class IntervalBuilder {
  private readonly totals: Record<'years' | 'months' | 'days' | 'micros', Int64> = {
    years: 0,
    months: 0,
    days: 0,
    micros: 0,
  };
  private readonly seen = new Set<TimeUnit>();

  constructor(private readonly source: string) {}

  malformed(): SqlError {
    return invalidInput('interval', this.source, '22007');
  }

  overflow(): SqlError {
    return new SqlError('22015', `interval field value out of range: ${quoteInput(this.source)}`);
  }

  add(amount: string, unit: TimeUnit | undefined): void {
    if (unit === undefined || unit === 'quarter' || this.seen.has(unit)) throw this.malformed();
    this.seen.add(unit);
    const sign = amount.startsWith('-') ? -1 : 1;
    const [wholeDigits, fractionDigits = ''] = amount.replace(/^[+-]/, '').split('.');
    const whole = exactProduct(toInt64(BigInt(wholeDigits)), sign);
    const fraction = sign * Number(`0.${fractionDigits}`);
    const { field, size } = UNIT_SIZES[unit];
    if (field === 'months' && size > 1) {
      this.addTo('years', exactProduct(whole, size / 12));
      this.addTo('months', roundHalfEven(fraction * size));
      return;
    }
    this.addTo(field, exactProduct(whole, size));
    if (field === 'micros') this.addMicros(fraction * size);
    else this.addDays(fraction * (field === 'months' ? DAYS_PER_MONTH : size));
  }

  private addTo(field: keyof typeof this.totals, amount: Int64): void {
    this.totals[field] = exactSum(this.totals[field], amount);
    if (!fitsInteger(this.totals[field], field === 'micros' ? 'bigint' : 'integer')) throw this.overflow();
  }

  private addDays(days: number): void {
    this.addTo('days', Math.trunc(days));
    this.addMicros((days % 1) * MICROS_PER_DAY);
  }

  private addMicros(micros: number): void {
    this.addTo('micros', Math.trunc(micros) + (Math.abs(micros % 1) > 0.5 ? Math.sign(micros) : 0));
  }

  build(isNegated: boolean): Interval {
    if (this.seen.size === 0) throw this.malformed();
    const { years, months, days, micros } = this.totals;
    const sign = isNegated ? -1 : 1;
    const allMonths = Number(years) * 12 + Number(months);
    return checkedInterval(sign * allMonths, sign * Number(days), isNegated ? exactNegation(micros) : micros);
  }
}

function addField(builder: IntervalBuilder, field: RegExpExecArray, rest: string): void {
  const [, sign, first, second, third, fraction = '', years, months, amount, word] = field;
  if (first !== undefined) {
    const lacksHours = third === undefined && fraction !== '';
    const [hours, minutes, seconds] = lacksHours ? ['0', first, second] : [first, second, third ?? '0'];
    if (Number(minutes) > 59 || Number(seconds) > 60) throw builder.overflow();
    builder.add(sign + hours, 'hour');
    builder.add(sign + minutes, 'minute');
    builder.add(sign + seconds + fraction, 'second');
  } else if (years !== undefined) {
    if (Number(months) > 11) throw builder.overflow();
    builder.add(sign + years, 'year');
    builder.add(sign + months, 'month');
  } else if (word !== '') {
    builder.add(sign + amount, findTimeUnit(word));
  } else {
    // A bare number is days before a time of day, and seconds at the end.
    const precedesTime = /^[+-]?[\d.]+(?::|\s*h)/.test(rest);
    builder.add(sign + amount, rest === '' ? 'second' : precedesTime ? 'day' : undefined);
  }
}

/** Reads PostgreSQL's form ("1 day 02:00:00 ago"), the SQL standard's ("1-2 3 4:05") and ISO 8601 ("P1DT2H"). */
export function parseInterval(source: string): Interval {
  const builder = new IntervalBuilder(source);
  if (source.length > MAX_LENGTH) throw builder.malformed();
  const iso = ISO_DESIGNATORS.exec(source) ?? ISO_ALTERNATIVE.exec(source);
  if (iso !== null) {
    for (const [i, unit] of ISO_UNITS.entries()) builder.add(iso[i + 1] ?? '0', unit);
    return builder.build(false);
  }
  const signed = source.toLowerCase().replace(/^\s*@/, '').trim();
  const text = signed.replace(/\s+ago$/, '');
  for (let offset = 0; offset < text.length; ) {
    FIELD.lastIndex = offset;
    const field = FIELD.exec(text);
    if (field === null) throw builder.malformed();
    offset = FIELD.lastIndex;
    addField(builder, field, text.slice(offset));
  }
  return builder.build(text !== signed);
}

/** PostgreSQL's own style: "1 year 2 mons -3 days +04:05:06". */
export function formatInterval({ months, days, micros }: Interval): string {
  const parts: string[] = [];
  let followsNegative = false;
  const counts = { year: Math.trunc(months / 12), mon: months % 12, day: days };
  for (const [unit, count] of Object.entries(counts)) {
    if (count === 0) continue;
    parts.push(`${followsNegative && count > 0 ? '+' : ''}${count} ${unit}${count === 1 ? '' : 's'}`);
    followsNegative = count < 0;
  }
  if (micros !== 0 || parts.length === 0) {
    const size = exactMagnitude(micros);
    const seconds = Number(exactQuotient(size, MICROS_PER_SECOND));
    const sign = micros < 0 ? '-' : followsNegative ? '+' : '';
    parts.push(sign + formatClock(seconds, Number(exactRemainder(size, MICROS_PER_SECOND))));
  }
  return parts.join(' ');
}
