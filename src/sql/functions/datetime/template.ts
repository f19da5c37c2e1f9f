import { SqlError } from '../../sql-error.js';

const MAX_TEMPLATE_LENGTH = 1000;

const NUMBERS =
  'HH24|HH12|HH|MI|SSSSS?|SS|MS|US|FF[1-6]|Y,YYY|IYYY|IYY|IY|IW|IDDD|ID|I|YYYY|YYY|YY|Y|MM|DDD|DD|D|WW|W|CC|J|Q';
const WORDS = 'A\\.M\\.|P\\.M\\.|AM|PM|A\\.D\\.|B\\.C\\.|AD|BC|MONTH|MON|DAY|DY|RM|TZH|TZM|TZ|OF|FX';
const KEYWORDS = `${WORDS}|Month|Mon|Day|Dy|${WORDS.toLowerCase()}|${NUMBERS}|${NUMBERS.toLowerCase()}`;
const TOKEN = new RegExp(String.raw`(FM|fm|TM|tm)?(${KEYWORDS})(TH|th)?|"((?:\\.|[^"])*)"?|\\(")|(.)`, 'gsu');

export interface TemplateField {
  readonly kind: 'field';
  /** In upper case. */
  readonly keyword: string;
  /** As written, since its letter case is that of the output. */
  readonly spelling: string;
  /** FM: no padding. */
  readonly isCompact: boolean;
  readonly ordinalSuffix?: 'TH' | 'th';
}

export type TemplatePart = TemplateField | { readonly kind: 'text'; readonly text: string };

let last: { readonly template: string; readonly parts: readonly TemplatePart[] } | undefined;

function toPart([, prefix, spelling, suffix, quoted, quote, other]: RegExpMatchArray): TemplatePart {
  if (spelling === undefined) return { kind: 'text', text: quoted?.replace(/\\(.)/gsu, '$1') ?? quote ?? other };
  const ordinalSuffix = suffix as 'TH' | 'th' | undefined;
  return { kind: 'field', keyword: spelling.toUpperCase(), spelling, isCompact: prefix !== undefined, ordinalSuffix };
}

/** Reads a template of to_char, to_date or to_timestamp. The latest is kept, as each row tends to bring the same. */
export function readTemplate(template: string): readonly TemplatePart[] {
  if (template.length > MAX_TEMPLATE_LENGTH) {
    throw new SqlError('54000', `a template has at most ${MAX_TEMPLATE_LENGTH} characters`);
  }
  if (last?.template !== template) last = { template, parts: Array.from(template.matchAll(TOKEN), toPart) };
  return last.parts;
}
