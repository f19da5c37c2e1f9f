const SPELLINGS = {
  microsecond: 'microseconds microsecon us usec usecs usecond useconds',
  millisecond: 'milliseconds millisecon ms msec msecs msecond mseconds',
  second: 'seconds s sec secs',
  minute: 'minutes m min mins',
  hour: 'hours h hr hrs',
  day: 'days d',
  week: 'weeks w',
  month: 'months mon mons',
  quarter: 'qtr',
  year: 'years y yr yrs',
  decade: 'decades dec decs',
  century: 'centuries c cent',
  millennium: 'millennia mil mils',
} as const;

export type TimeUnit = keyof typeof SPELLINGS;

const UNITS: ReadonlyMap<string, TimeUnit> = new Map(
  (Object.keys(SPELLINGS) as TimeUnit[]).flatMap((unit) =>
    [unit, ...SPELLINGS[unit].split(' ')].map((spelling) => [spelling, unit] as const),
  ),
);

/** The unit that a lower-case word spells, as in intervals, EXTRACT and date_trunc. */
export function findTimeUnit(word: string): TimeUnit | undefined {
  return UNITS.get(word);
}

/** Each unit as a count of the interval field that holds it. */
export const UNIT_SIZES: Record<TimeUnit, { readonly field: 'micros' | 'days' | 'months'; readonly size: number }> = {
  microsecond: { field: 'micros', size: 1 },
  millisecond: { field: 'micros', size: 1000 },
  second: { field: 'micros', size: 1_000_000 },
  minute: { field: 'micros', size: 60_000_000 },
  hour: { field: 'micros', size: 3_600_000_000 },
  day: { field: 'days', size: 1 },
  week: { field: 'days', size: 7 },
  month: { field: 'months', size: 1 },
  quarter: { field: 'months', size: 3 },
  year: { field: 'months', size: 12 },
  decade: { field: 'months', size: 120 },
  century: { field: 'months', size: 1200 },
  millennium: { field: 'months', size: 12_000 },
};
