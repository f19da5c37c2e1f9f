import { SqlError } from '../../sql-error.js';
import {
  type CivilDate,
  civilFromDays,
  dayOf,
  MICROS_PER_SECOND,
  MONTH_NAMES,
  timeOfDay,
  WEEKDAY_NAMES,
  weekdayOf,
} from '../../types/datetime/calendar.js';
import { exactQuotient, exactRemainder } from '../../types/numbers/integers.js';
import { INTERVAL, TEXT, TIMESTAMP, TIMESTAMPTZ } from '../../types/sql-type.js';
import { formatOffset, offsetSecondsAt, toLocal, zoneNamed } from '../../types/time-zone.js';
import type { Int64, Interval } from '../../types/value.js';
import type { ValueContext } from '../../types/value-context.js';
import { type Definition, define, READS_CONTEXT } from '../overload.js';
import { calendarField } from './extract.js';
import type { Field } from './field-names.js';
import { readTemplate, type TemplateField } from './template.js';

const ROMAN_MONTHS = 'I II III IV V VI VII VIII IX X XI XII'.split(' ');

/** The fields of a timestamp, or of an interval, which has no `days` since 1970. */
interface Moment extends CivilDate {
  readonly days?: number;
  readonly micros: Int64;
  readonly offsetSeconds?: number;
}

function daysOf({ days }: Moment): number {
  if (days === undefined) throw new SqlError('22007', 'invalid format specification for an interval value');
  return days;
}

function calendar(field: Field, moment: Moment): number {
  return calendarField(field, daysOf(moment)) ?? 0;
}

function yearOf(moment: Moment): number {
  return moment.days === undefined ? moment.year : Math.abs(calendar('year', moment));
}

function secondsOf({ micros }: Moment): number {
  return Number(exactQuotient(micros, MICROS_PER_SECOND));
}

function hourOf(moment: Moment): number {
  return Math.trunc(secondsOf(moment) / 3600);
}

type NumberField = readonly [width: number, read: (moment: Moment) => number];

function fraction(digits: number): NumberField {
  return [digits, ({ micros }) => Math.trunc(Number(exactRemainder(micros, MICROS_PER_SECOND)) / 10 ** (6 - digits))];
}

function yearFields(letter: string, read: (moment: Moment) => number): [string, NumberField][] {
  return [1, 2, 3, 4].map((width) => [
    letter.padEnd(width, 'Y'),
    [width, (moment) => (width === 4 ? read(moment) : read(moment) % 10 ** width)],
  ]);
}

const NUMBER_FIELDS: ReadonlyMap<string, NumberField> = new Map([
  ...yearFields('Y', yearOf),
  ...yearFields('I', (moment) => Math.abs(calendar('isoyear', moment))),
  ...[1, 2, 3, 4, 5, 6].map((digits) => [`FF${digits}`, fraction(digits)] as const),
  ...['HH', 'HH12'].map((keyword): [string, NumberField] => [keyword, [2, (moment) => hourOf(moment) % 12 || 12]]),
  ...['SSSS', 'SSSSS'].map((keyword): [string, NumberField] => [keyword, [1, secondsOf]]),
  ...Object.entries<NumberField>({
    HH24: [2, hourOf],
    MI: [2, (moment) => Math.trunc(secondsOf(moment) / 60) % 60],
    SS: [2, (moment) => secondsOf(moment) % 60],
    MS: fraction(3),
    US: fraction(6),
    MM: [2, ({ month }) => month],
    DD: [2, ({ day }) => day],
    DDD: [3, (moment) => calendar('doy', moment)],
    IDDD: [3, (moment) => (calendar('week', moment) - 1) * 7 + calendar('isodow', moment)],
    D: [1, (moment) => calendar('dow', moment) + 1],
    ID: [1, (moment) => calendar('isodow', moment)],
    W: [1, ({ day }) => Math.ceil(day / 7)],
    WW: [2, (moment) => Math.ceil(calendar('doy', moment) / 7)],
    IW: [2, (moment) => calendar('week', moment)],
    CC: [2, (moment) => calendar('century', moment)],
    J: [1, (moment) => calendar('julian', moment)],
    Q: [1, ({ month }) => Math.ceil(month / 3)],
  }),
]);

function ordinalSuffix(value: number): string {
  const isTeen = Math.trunc(Math.abs(value) / 10) % 10 === 1;
  return (isTeen ? undefined : ['th', 'st', 'nd', 'rd'][Math.abs(value) % 10]) ?? 'th';
}

function writeNumber(field: TemplateField, [width, read]: NumberField, moment: Moment): string {
  const value = read(moment);
  const isPadded = !field.isCompact || /^(?:MS|US|FF)/.test(field.keyword);
  const text = (value < 0 ? '-' : '') + String(Math.abs(value)).padStart(isPadded ? width : 1, '0');
  if (field.ordinalSuffix === undefined) return text;
  return text + (field.ordinalSuffix === 'TH' ? ordinalSuffix(value).toUpperCase() : ordinalSuffix(value));
}

function writeWord({ keyword, isCompact }: TemplateField, moment: Moment): string {
  const pad = (word: string, width: number): string => (isCompact ? word : word.padEnd(width));
  const dotted = (word: string): string => (keyword.includes('.') ? word.replace(/./g, '$&.') : word);
  const offset = formatOffset(moment.offsetSeconds ?? 0);
  switch (keyword.replaceAll('.', '')) {
    case 'AM':
    case 'PM':
      return dotted(hourOf(moment) % 24 >= 12 ? 'PM' : 'AM');
    case 'AD':
    case 'BC':
      return dotted(calendar('year', moment) > 0 ? 'AD' : 'BC');
    case 'MONTH':
      return pad(MONTH_NAMES[calendar('month', moment) - 1], 9);
    case 'MON':
      return MONTH_NAMES[calendar('month', moment) - 1].slice(0, 3);
    case 'RM':
      return pad(ROMAN_MONTHS[calendar('month', moment) - 1], 4);
    case 'DAY':
      return pad(WEEKDAY_NAMES[weekdayOf(daysOf(moment))], 9);
    case 'DY':
      return WEEKDAY_NAMES[weekdayOf(daysOf(moment))].slice(0, 3);
    case 'Y,YYY':
      return `${Math.trunc(yearOf(moment) / 1000)},${String(Math.abs(yearOf(moment)) % 1000).padStart(3, '0')}`;
    case 'TZ':
      return moment.offsetSeconds === undefined ? '' : moment.offsetSeconds === 0 ? 'UTC' : offset;
    case 'TZH':
      return offset.slice(0, 3);
    case 'TZM':
      return offset.slice(4, 6) || '00';
    case 'OF':
      return isCompact ? offset.slice(0, 6).replace(/^(.)0/, '$1') : offset.slice(0, 6);
    default:
      return '';
  }
}

function writeField(field: TemplateField, moment: Moment): string {
  const number = NUMBER_FIELDS.get(field.keyword);
  if (number !== undefined) return writeNumber(field, number, moment);
  const word = writeWord(field, moment);
  if (field.spelling === field.keyword) return word.toUpperCase();
  return field.spelling[0] === field.keyword[0] ? word : word.toLowerCase();
}

function write(moment: Moment, template: string): string | null {
  if (template === '') return null;
  return readTemplate(template)
    .map((part) => (part.kind === 'text' ? part.text : writeField(part, moment)))
    .join('');
}

function momentOf(local: Int64, offsetSeconds?: number): Moment {
  const days = dayOf(local);
  return { ...civilFromDays(days), days, micros: timeOfDay(local), offsetSeconds };
}

function writeInstant(context: ValueContext, instant: Int64, template: string): string | null {
  const zone = zoneNamed(context.timeZone);
  return write(momentOf(toLocal(instant, zone), offsetSecondsAt(instant, zone)), template);
}

export const TEMPLATE_OUTPUT_FUNCTIONS: readonly Definition[] = [
  define('to_char', [TIMESTAMP, TEXT], TEXT, (local: Int64, template: string) => write(momentOf(local), template)),
  define('to_char', [TIMESTAMPTZ, TEXT], TEXT, writeInstant, READS_CONTEXT),
  define('to_char', [INTERVAL, TEXT], TEXT, ({ months, days, micros }: Interval, template: string) =>
    write({ year: Math.trunc(months / 12), month: months % 12, day: days, micros }, template),
  ),
];
