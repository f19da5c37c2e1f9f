import { wordSet } from './word-set.js';

/** Never a name without quotes, except after a dot or a select item's AS. PostgreSQL reserves all of these too. */
export const RESERVED_WORDS = wordSet(`
  all and any as asc both case cast check collate column constraint create cross current_catalog current_date
  current_role current_schema current_time current_timestamp current_user default desc distinct else end except false
  fetch for foreign from full grant group having in inner intersect into is join leading left like localtime
  localtimestamp natural not null on only or order outer primary references right select session_user some symmetric
  table then to trailing true union unique using when where with
`);

/** Usable as names, but as an alias only after AS, since they can also continue the statement there. */
export const CONTINUING_WORDS = wordSet(`
  between do escape ilike isnull limit notnull offset overlaps returning set similar tablesample window xor
`);

/** Functions that are called without parentheses, and the function that each one calls. */
export const NILADIC_FUNCTIONS: ReadonlyMap<string, string> = new Map([
  ['current_catalog', 'current_database'],
  ['current_date', 'current_date'],
  ['current_role', 'current_user'],
  ['current_schema', 'current_schema'],
  ['current_time', 'current_time'],
  ['current_timestamp', 'current_timestamp'],
  ['current_user', 'current_user'],
  ['localtime', 'localtime'],
  ['localtimestamp', 'localtimestamp'],
  ['session_user', 'session_user'],
]);
