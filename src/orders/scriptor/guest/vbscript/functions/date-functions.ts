import { toDate, toLong, toNumber, toScalar, toText } from '../../values/convert.js';
import { clockOf, dateText, fullYear, longTime, MONTHS, shortDate, WEEKDAYS } from '../../values/date-text.js';
import { fault } from '../../values/fault.js';
import { typed, type Variant } from '../../values/variant.js';
import { DAY_MS, VbDate } from '../../values/vb-date.js';
import { type BuiltIn, type BuiltIns, inRange, passingNull } from './built-in.js';

interface Interval {
  /** The length, in one of the two units. */
  readonly months?: number;
  readonly ms?: number;
  /** What `DatePart` gives. Weeks start on `firstDay`, where Sunday is 0. */
  readonly part: (clock: Date, firstDay: number) => number;
}

const weekday = (clock: Date, firstDay: number): number => ((clock.getUTCDay() - firstDay + 7) % 7) + 1;
const dayOfYear = (clock: Date): number => Math.floor((+clock - Date.UTC(clock.getUTCFullYear(), 0, 0)) / DAY_MS);

const INTERVALS = new Map<string, Interval>([
  ['yyyy', { months: 12, part: (clock) => clock.getUTCFullYear() }],
  ['q', { months: 3, part: (clock) => Math.floor(clock.getUTCMonth() / 3) + 1 }],
  ['m', { months: 1, part: (clock) => clock.getUTCMonth() + 1 }],
  ['y', { ms: DAY_MS, part: dayOfYear }],
  ['d', { ms: DAY_MS, part: (clock) => clock.getUTCDate() }],
  ['w', { ms: DAY_MS, part: weekday }],
  ['ww', { ms: 7 * DAY_MS, part: (clock, first) => Math.ceil((dayOfYear(clock) - weekday(clock, first)) / 7) + 1 }],
  ['h', { ms: 3_600_000, part: (clock) => clock.getUTCHours() }],
  ['n', { ms: 60_000, part: (clock) => clock.getUTCMinutes() }],
  ['s', { ms: 1000, part: (clock) => clock.getUTCSeconds() }],
]);

function intervalOf(name: Variant): Interval {
  const interval = INTERVALS.get(toText(name).toLowerCase());
  if (!interval) throw fault(5, `the interval must be one of ${[...INTERVALS.keys()].join(', ')}`);
  return interval;
}

const clock = (value: Variant): Date => clockOf(toDate(value));
const firstDayOf = (value: Variant): number => Math.max(0, inRange(value, 0, 7) - 1);
const now = (): VbDate => VbDate.fromInstant(Math.floor(Date.now() / 1000) * 1000);
const dayOf = (date: VbDate): VbDate => new VbDate(Math.trunc(date.serial));
const timeOf = (date: VbDate): VbDate => new VbDate((((+clockOf(date) % DAY_MS) + DAY_MS) % DAY_MS) / DAY_MS);

function datePart(name: Variant, date: Variant, firstDay?: Variant): Variant {
  return toScalar(date) === null ? null : intervalOf(name).part(clock(date), firstDayOf(firstDay));
}

function dateAdd(name: Variant, amount: Variant, date: Variant): Variant {
  if (toScalar(date) === null) return null;
  const { months, ms = 0 } = intervalOf(name);
  const count = Math.trunc(toNumber(amount));
  const result = clock(date);
  if (months) {
    const day = result.getUTCDate();
    result.setUTCMonth(result.getUTCMonth() + count * months);
    // The 31st of a shorter month is its last day.
    if (result.getUTCDate() !== day) result.setUTCDate(0);
  }
  return VbDate.fromClock(+result + count * ms);
}

/** Counts the boundaries that are crossed: from 31 December to 1 January is one year. */
function dateDiff(name: Variant, from: Variant, to: Variant, firstDay?: Variant): Variant {
  if (toScalar(from) === null || toScalar(to) === null) return null;
  const { months, ms = 1 } = intervalOf(name);
  const key = toText(name).toLowerCase();
  const position = (date: Date): number => {
    if (months) return Math.floor((date.getUTCFullYear() * 12 + date.getUTCMonth()) / months);
    return Math.floor(
      (+date - (key === 'ww' ? weekday(date, firstDayOf(firstDay)) * DAY_MS : 0)) / (key === 'ww' ? DAY_MS : ms),
    );
  };
  const difference = position(clock(to)) - position(clock(from));
  return typed('Long', key.startsWith('w') ? Math.trunc(difference / 7) : difference);
}

function longDate(date: VbDate): string {
  const day = clockOf(date);
  return `${WEEKDAYS[day.getUTCDay()]}, ${MONTHS[day.getUTCMonth()]} ${day.getUTCDate()}, ${day.getUTCFullYear()}`;
}

const FORMATS = [dateText, longDate, shortDate, longTime, (date: VbDate) => clockOf(date).toISOString().slice(11, 16)];
const part = (name: string): BuiltIn => [1, 1, (date) => datePart(name, date)];
const shortened = (name: string, isShort: Variant): string => (toLong(isShort) ? name.slice(0, 3) : name);

export const DATE_FUNCTIONS: BuiltIns = {
  Now: [0, 0, now],
  Date: [0, 0, () => dayOf(now())],
  Time: [0, 0, () => timeOf(now())],
  Timer: [0, 0, () => typed('Single', (+VbDate.fromInstant(Date.now()).clock % DAY_MS) / 1000)],
  Year: part('yyyy'),
  Month: part('m'),
  Day: part('d'),
  Hour: part('h'),
  Minute: part('n'),
  Second: part('s'),
  Weekday: [1, 2, (date, firstDay) => datePart('w', date, firstDay)],
  DatePart: [2, 3, datePart],
  DateAdd: [3, 3, dateAdd],
  DateDiff: [3, 4, dateDiff],
  DateSerial: [
    3,
    3,
    (year, month, day) => VbDate.fromClock(Date.UTC(fullYear(toLong(year)), toLong(month) - 1, toLong(day))),
  ],
  TimeSerial: [3, 3, (...parts) => VbDate.fromClock(Date.UTC(1899, 11, 30, ...parts.map(toLong)))],
  DateValue: [1, 1, passingNull((date) => dayOf(toDate(date)))],
  TimeValue: [1, 1, passingNull((date) => timeOf(toDate(date)))],
  MonthName: [1, 2, (month, isShort) => shortened(MONTHS[inRange(month, 1, 12) - 1], isShort)],
  WeekdayName: [
    1,
    3,
    (day, isShort, first) => shortened(WEEKDAYS[(inRange(day, 1, 7) - 1 + firstDayOf(first)) % 7], isShort),
  ],
  FormatDateTime: [1, 2, (date, format) => FORMATS[inRange(format, 0, 4)](toDate(date))],
};
