import type { Value } from '../../client/index.js';

const ABSENT = '–';
const WHOLE = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const ROUGH = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const CLOCK = new Intl.DateTimeFormat('en', { timeStyle: 'medium', hourCycle: 'h23' });
const DAY = new Intl.DateTimeFormat('en', { month: 'short', day: 'numeric' });

export type Format = (value: number | null | undefined) => string;

function orAbsent(format: (value: number) => string): Format {
  return (value) => (value === null || value === undefined ? ABSENT : format(value));
}

/** In the largest unit that is not above the value. Each unit comes with its size. */
function scaled(value: number, units: readonly (readonly [string, number])[]): string {
  const [unit, size] = units.findLast(([, each]) => each <= value) ?? units[0];
  return `${ROUGH.format(value / size)} ${unit}`;
}

const BYTE_UNITS = ['B', 'KB', 'MB', 'GB', 'TB'].map((unit, power) => [unit, 1024 ** power] as const);
const TIME_UNITS = Object.entries({ µs: 0.001, ms: 1, s: 1000, min: 60_000, h: 3_600_000, d: 86_400_000 });

export const formatCount = orAbsent(WHOLE.format);
export const formatCompact = orAbsent(COMPACT.format);
export const formatBytes = orAbsent((sizeBytes) => scaled(sizeBytes, BYTE_UNITS));
export const formatMs = orAbsent((durationMs) => (durationMs === 0 ? '0 ms' : scaled(durationMs, TIME_UNITS)));
export const formatShare = orAbsent((share) => `${Number((share * 100).toFixed(1))}%`);
/** These two take seconds since 1970, and give the browser's time zone. */
export const formatClock = orAbsent((seconds) => CLOCK.format(seconds * 1000));
export const formatMoment = orAbsent((seconds) => `${DAY.format(seconds * 1000)}, ${formatClock(seconds)}`);

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function valueText(value: Value): string {
  if (value === null) return 'NULL';
  if (Array.isArray(value)) return `{${value.map(valueText).join(', ')}}`;
  if (!(value instanceof Uint8Array)) return String(value);
  return `\\x${Array.from(value, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}
