import { OrderError } from '../../order-error.js';

/** Whether the day of `now`, in UTC, is from `start` to `end`, both included. An empty one is no bound. */
export function isInPeriod(now: Date, start: string, end: string): boolean {
  const today = now.toISOString().slice(0, 10);
  const [first, last] = [start, end].map((text) => (text === '' ? today : dayOf(text)));
  return first <= today && today <= last;
}

function dayOf(text: string): string {
  const day = /^\d{4}-\d\d-\d\d(?=$|[ T])/.exec(text)?.[0];
  if (day !== undefined && new Date(day).toJSON()?.startsWith(day)) return day;
  throw new OrderError(`${JSON.stringify(text)} is not a date such as 2030-12-31`);
}
