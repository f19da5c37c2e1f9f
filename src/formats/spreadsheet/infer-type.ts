import {
  BIGINT,
  BOOLEAN,
  DATE,
  DECIMAL,
  type SqlType,
  TEXT,
  TIMESTAMP,
  TIMESTAMPTZ,
} from '../../sql/types/sql-type.js';
import { withPlainSigns } from '../cells/number-readings.js';

const MONTH = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}';
const DAY = `(?:\\d{4}[-/]\\d\\d?[-/]\\d\\d?|\\d\\d?[-/.]\\d\\d?[-/.]\\d{4}|\\d\\d?[- ]${MONTH}[- ]\\d{4}|${MONTH} \\d\\d?, \\d{4})`;
const CLOCK = '[ T]\\d\\d?:\\d\\d(?::\\d\\d(?:\\.\\d+)?)?(?: ?[ap]m)?';
const NATURAL = '(?:0|[1-9]\\d*)';
const GROUPED = '[1-9]\\d{0,2}(?:,\\d{3})+(?:\\.\\d+)?|[1-9]\\d{0,2}(?:[.\\s]\\d{3})+,\\d+';

function whole(pattern: string): RegExp {
  return new RegExp(`^(?:${pattern})$`, 'i');
}

/**
 * Narrower than what a column of the type can read. Codes with leading zeros, telephone numbers and network
 * addresses must stay text.
 */
function forms(marks: string): readonly (readonly [SqlType, RegExp])[] {
  return [
    [BIGINT, whole('-?(?:0|[1-9]\\d{0,17})')],
    [DECIMAL, whole(`-?(?:${NATURAL}(?:[${marks}]\\d+(?:e[+-]?\\d{1,3})?|e[+-]\\d{1,3})?|${GROUPED})`)],
    [BOOLEAN, whole('true|false')],
    [DATE, whole(DAY)],
    [TIMESTAMP, whole(`${DAY}(?:${CLOCK})?`)],
    [TIMESTAMPTZ, whole(`${DAY}${CLOCK} ?(?:z|[+-]\\d\\d(?::?\\d\\d)?)`)],
  ];
}

const FORMS_BETWEEN_COMMAS = forms('.');
const OTHER_FORMS = forms('.,');

/** (1) may be a footnote and 2020- a span of years, so those signs count only beside a fraction. */
function withNumberSigns(text: string): string {
  const plain = withPlainSigns(text);
  return /^-?[\d.,\s]+$/.test(plain) && !/^\(\d+\)$|^\d+-$/.test(text) ? plain : text;
}

/** The narrowest type that all of a column's values have. Empty ones do not count. */
export function inferType(texts: readonly string[], delimiter: string): SqlType {
  const filled = texts.filter((text) => text !== '').map(withNumberSigns);
  if (filled.length === 0) return TEXT;
  const candidates = delimiter === ',' ? FORMS_BETWEEN_COMMAS : OTHER_FORMS;
  return candidates.find(([, form]) => filled.every((text) => form.test(text)))?.[0] ?? TEXT;
}
