import { notSupported, SqlError } from '../../sql-error.js';
import { leadingExponent, roundDecimal } from '../../types/numbers/decimals.js';
import { toSignificantDigits } from '../../types/numbers/floats.js';
import { floatToDecimal } from '../../types/numbers/number-casts.js';
import { formatDecimal, parseDecimal } from '../../types/numbers/number-text.js';
import { BIGINT, DECIMAL, DOUBLE, INTEGER, TEXT } from '../../types/sql-type.js';
import { Decimal, type Int64 } from '../../types/value.js';
import { type Definition, define } from '../overload.js';

const MAX_TEMPLATE_LENGTH = 1000;
const TOKEN = /"[^"]*"?|FM|MI|PR|PL|SG|RN|TH|EEEE|./gisu;
const UNSUPPORTED = new Set(['PL', 'SG', 'RN', 'TH', 'EEEE', 'V']);
const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ['D', '.'],
  ['G', ','],
]);

interface Token {
  readonly source: string;
  readonly mark: string;
}

function readTemplate(template: string): Token[] {
  if (template.length > MAX_TEMPLATE_LENGTH) {
    throw new SqlError('54000', `a template has at most ${MAX_TEMPLATE_LENGTH} characters`);
  }
  const tokens = Array.from(template.matchAll(TOKEN), ([source]) => {
    const mark = source.toUpperCase();
    if (UNSUPPORTED.has(mark)) throw notSupported(`"${source}" in a number's template`);
    return { source, mark: SYNONYMS.get(mark) ?? mark };
  });
  if (tokens.filter(({ mark }) => mark === '.').length > 1) throw new SqlError('42601', 'multiple decimal points');
  return tokens;
}

function isDigitMark({ mark }: Token): boolean {
  return mark === '9' || mark === '0';
}

/** One character for each digit's place: a blank where a leading zero is left out, and # if the number is too big. */
function fillPlaces(value: Decimal, whole: string, fraction: string, isCompact: boolean): string[] {
  const [wholeDigits, fractionDigits = ''] = formatDecimal(value).replace('-', '').split('.');
  const significant = wholeDigits === '0' && fraction !== '' && whole !== '' ? '' : wholeDigits;
  if (significant.length > whole.length) return [...'#'.repeat(whole.length + fraction.length)];
  const kept = isCompact
    ? fractionDigits.replace(/0+$/, '').padEnd(fraction.lastIndexOf('0') + 1, '0')
    : fractionDigits;
  const zeroPlaces = whole.includes('0') ? whole.length - whole.indexOf('0') : 0;
  const leastPlaces = Math.max(zeroPlaces, kept === '' && whole !== '' ? 1 : 0);
  return [...significant.padStart(leastPlaces, '0').padStart(whole.length), ...kept];
}

/** A double is rounded from its binary value, so 2.15, which is a little less than that, gives 2.1. */
function roundNumber(value: Decimal | number, places: number): Decimal {
  if (typeof value !== 'number') return roundDecimal(value, places);
  const nearest = floatToDecimal(value, 'double');
  const digits = leadingExponent(nearest) + 1 + places;
  const isWithinPrecision = digits >= 1 && digits < 15;
  return roundDecimal(isWithinPrecision ? parseDecimal(toSignificantDigits(value, digits)) : nearest, places);
}

function formatNumber(exact: Decimal | number, template: string): string {
  const tokens = readTemplate(template);
  const has = (mark: string): boolean => tokens.some((token) => token.mark === mark);
  const marks = tokens.filter((token) => isDigitMark(token) || token.mark === '.').map(({ mark }) => mark);
  const [whole, fraction = ''] = marks.join('').split('.');
  const value = roundNumber(exact, fraction.length);
  const isNegative = value.unscaled < 0;
  const blank = has('FM') ? '' : ' ';
  const places = fillPlaces(value, whole, fraction, has('FM'));
  const sign = isNegative ? '-' : '+';
  const signTrails = tokens.findIndex(({ mark }) => mark === 'S') > tokens.findIndex(isDigitMark);
  const leadingSign = (): string => {
    if (has('S')) return signTrails ? '' : sign;
    if (has('MI')) return '';
    return isNegative ? (has('PR') ? '<' : '-') : blank;
  };
  // The sign stands directly before the first digit that is shown.
  let hasBegun = false;
  const begin = (text: string): string => {
    const lead = hasBegun ? '' : leadingSign();
    hasBegun = true;
    return lead + text;
  };
  let place = 0;
  const write = ({ source, mark }: Token): string => {
    switch (mark) {
      case '9':
      case '0':
        return places[place++] === ' ' ? blank : begin(places[place - 1] ?? '');
      case '.':
        return fraction === '' ? '' : begin('.');
      case ',':
        return hasBegun ? ',' : blank;
      case 'S':
        return signTrails ? sign : '';
      case 'MI':
        return isNegative ? '-' : blank;
      case 'PR':
        return isNegative ? '>' : blank;
      case 'L':
        return ' ';
      case 'FM':
        return '';
      default:
        return source.replaceAll('"', '');
    }
  };
  return tokens.map(write).join('');
}

export const NUMBER_TEMPLATE_FUNCTIONS: readonly Definition[] = [
  define('to_char', [DECIMAL, TEXT], TEXT, formatNumber),
  define('to_char', [DOUBLE, TEXT], TEXT, formatNumber),
  ...[INTEGER, BIGINT].map((type) =>
    define('to_char', [type, TEXT], TEXT, (value: Int64, template: string) =>
      formatNumber(new Decimal(value, 0), template),
    ),
  ),
];
