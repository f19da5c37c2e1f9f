import { DAYS_PER_400_YEARS } from './calendar.js';

/** Seconds east of Greenwich at an instant, which is in seconds since 1970 UTC. */
export type ZoneRules = (utcSeconds: number) => number;

const SECONDS_PER_SPAN = 86_400;
const SECONDS_PER_400_YEARS = DAYS_PER_400_YEARS * 86_400;
const MAX_CACHED_SPANS = 4096;

/** A stretch of time that is short enough to hold at most one change of offset. */
interface Span {
  readonly offsetBefore: number;
  readonly changeSeconds: number;
  readonly offsetAfter: number;
}

function askIntl(format: Intl.DateTimeFormat, utcSeconds: number): number {
  const match = /GMT([+\u2212-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(utcSeconds * 1000));
  if (match === null) return 0;
  const seconds = Number(match[2]) * 3600 + Number(match[3]) * 60 + Number(match[4] ?? 0);
  return match[1] === '+' ? seconds : 0 - seconds;
}

function surveySpan(format: Intl.DateTimeFormat, startSeconds: number): Span {
  let low = startSeconds;
  let high = startSeconds + SECONDS_PER_SPAN;
  const offsetBefore = askIntl(format, low);
  const offsetAfter = askIntl(format, high);
  while (offsetBefore !== offsetAfter && high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (askIntl(format, middle) === offsetBefore) low = middle;
    else high = middle;
  }
  return { offsetBefore, changeSeconds: high, offsetAfter };
}

/** A zone of the IANA database, or undefined if there is none of that name. Intl is slow, so its answers are kept. */
export function loadNamedZone(name: string): { name: string; rules: ZoneRules } | undefined {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
  const spans = new Map<number, Span>();
  const rules: ZoneRules = (utcSeconds) => {
    // Far years are past what Date holds, and the calendar repeats itself.
    const isFar = utcSeconds > 3 * SECONDS_PER_400_YEARS;
    const seconds = isFar ? (utcSeconds % SECONDS_PER_400_YEARS) + SECONDS_PER_400_YEARS : utcSeconds;
    const index = Math.floor(Math.max(seconds, -SECONDS_PER_400_YEARS) / SECONDS_PER_SPAN);
    let span = spans.get(index);
    if (span === undefined) {
      if (spans.size >= MAX_CACHED_SPANS) spans.clear();
      span = surveySpan(format, index * SECONDS_PER_SPAN);
      spans.set(index, span);
    }
    return seconds < span.changeSeconds ? span.offsetBefore : span.offsetAfter;
  };
  // Intl swaps some names for older ones (Asia/Calcutta), so only its letter case is taken.
  const canonical = format.resolvedOptions().timeZone;
  return { name: canonical.toLowerCase() === name.toLowerCase() ? canonical : name, rules };
}
