import { isValidDate } from '../../sql/types/datetime/calendar.js';
import { widenYear } from '../../sql/types/datetime/datetime-reader.js';
import type { DateOrder } from '../file-options.js';
import type { ConventionRules, Readings } from './convention.js';

export const DATE_ORDER: ConventionRules<DateOrder> = {
  option: 'DATE_ORDER',
  errorCode: '22007',
  descriptions: new Map([
    ['dmy', 'the day before the month'],
    ['mdy', 'the month before the day'],
    ['ymd', 'the year first'],
  ]),
};

/** Three numbers that do not begin with a full year. A weekday or a time may come before them, and a time after. */
const NUMERIC_DATE =
  /^((?:[a-z]{3,9}\.?,? |\d\d?:[\d:.]+(?: ?[ap]m)?,? )?)(\d\d?)([/.\- ]) ?(\d\d?)\3 ?(\d{4}|\d\d?)\.?((?:[ T,].*)?)$/i;

/** The dates that a text such as 03/04/2020 may mean. Empty for any other text, which SQL reads in one way or none. */
export function dateReadings(text: string): Readings<DateOrder> {
  const readings = new Map<DateOrder, string>();
  const [, before, first, , second, third, after] = NUMERIC_DATE.exec(text) ?? [];
  if (first === undefined) return readings;
  const offer = (order: DateOrder, yearText: string, month: string, day: string): void => {
    const year = yearText.length === 4 ? Number(yearText) : widenYear(Number(yearText));
    if (day.length > 2 || !isValidDate(year, Number(month), Number(day))) return;
    const date = `${String(year).padStart(4, '0')}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
    readings.set(order, before + date + after);
  };
  offer('dmy', third, second, first);
  offer('mdy', third, first, second);
  if (first.length === 2) offer('ymd', first, second, third);
  return readings;
}
