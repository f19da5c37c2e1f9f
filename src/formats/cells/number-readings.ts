import type { DecimalMark } from '../file-options.js';
import type { ConventionRules, Readings } from './convention.js';

export const DECIMAL_MARK: ConventionRules<DecimalMark> = {
  option: 'DECIMAL_MARK',
  errorCode: '22P02',
  descriptions: new Map([
    ['point', 'a decimal point'],
    ['comma', 'a decimal comma'],
  ]),
  usual: 'point',
};

/** Longer text is left to SQL's rules alone. */
const MAX_LENGTH = 1000;

/** Thousands may be set apart by the other mark, by any kind of space, or by an apostrophe. */
function numberPattern(mark: string, other: string): RegExp {
  return new RegExp(
    `^([+-]?)(?=[${mark}]?\\d)(\\d*|[1-9]\\d{0,2}(?:[${other}\\s'’]\\d{3})+)(?:[${mark}](\\d*))?(e[+-]?\\d+)?$`,
    'i',
  );
}

const PATTERNS = new Map<DecimalMark, RegExp>([
  ['point', numberPattern('.', ',')],
  ['comma', numberPattern(',', '.')],
]);

/** Full-width digits, the typographic minus, and the accountant's (12) and 12-. */
export function withPlainSigns(text: string): string {
  return text
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'))
    .replace(/^[\u2212\u2013]/, '-')
    .replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');
}

/** The numbers that a text such as 1,234 may mean. Empty if it is none, or is a word such as NaN. */
export function numberReadings(text: string): Readings<DecimalMark> {
  const readings = new Map<DecimalMark, string>();
  if (text.length > MAX_LENGTH) return readings;
  const plain = withPlainSigns(text);
  for (const [mark, pattern] of PATTERNS) {
    const [, sign, whole, fraction, exponent = ''] = pattern.exec(plain) ?? [];
    if (sign === undefined) continue;
    readings.set(mark, sign + (whole.replace(/\D/g, '') || '0') + (fraction ? `.${fraction}` : '') + exponent);
  }
  return readings;
}
