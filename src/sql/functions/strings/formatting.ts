import { SqlError } from '../../sql-error.js';
import { quoteName } from '../../syntax/print.js';
import { findCast } from '../../types/cast.js';
import { type SqlType, TEXT } from '../../types/sql-type.js';
import { codePointLength } from '../../types/strings/code-points.js';
import { checkBuiltLength } from '../../types/strings/string-length.js';
import type { Value } from '../../types/value.js';
import type { ValueContext } from '../../types/value-context.js';
import { formatValue } from '../../types/value-text.js';
import {
  type Definition,
  define,
  type Generic,
  knownType,
  type Overload,
  overload,
  READS_CONTEXT,
} from '../overload.js';
import { joinText } from './concatenation.js';
import { TextBuilder } from './text-builder.js';

type Printed = string | null;

/** %[position$][-][width]type */
const SPECIFIER = /%(?:(\d+)\$)?(-*)(\d+|\*)?(.?)/gsu;

function quoteLiteral(text: string): string {
  checkBuiltLength(text.length);
  return `${text.includes('\\') ? 'E' : ''}'${text.replace(/['\\]/g, '$&$&')}'`;
}

function quoteNullable(text: Printed): string {
  return text === null ? 'NULL' : quoteLiteral(text);
}

function convert(type: string, argument: Printed): string {
  if (type === 's') return argument ?? '';
  if (type === 'L') return quoteNullable(argument);
  if (argument === null) throw new SqlError('22004', 'null values cannot be formatted as an SQL identifier');
  return quoteName(argument);
}

function format([template, ...args]: Printed[]): Printed {
  if (template === null) return null;
  const builder = new TextBuilder();
  let copied = 0;
  let next = 0;
  const take = (): Printed => {
    if (next < 0) throw new SqlError('22023', 'format specifies argument 0, but arguments are numbered from 1');
    if (next >= args.length) throw new SqlError('22023', 'too few arguments for format()');
    return args[next++];
  };
  for (const { 0: whole, 1: position, 2: flags, 3: widthText, 4: type, index } of template.matchAll(SPECIFIER)) {
    builder.append(template.slice(copied, index));
    copied = index + whole.length;
    if (whole === '%%') {
      builder.append('%');
      continue;
    }
    if (!/[sIL]/.test(type)) throw new SqlError('22023', `unrecognized format() type specifier "${type}"`);
    const width = Number((widthText === '*' ? take() : widthText) ?? 0);
    if (Number.isNaN(width)) throw new SqlError('22P02', 'the width in format() is not an integer');
    if (position !== undefined) next = Number(position) - 1;
    const text = convert(type, take());
    checkBuiltLength(Math.abs(width));
    const filling = ' '.repeat(Math.max(Math.abs(width) - codePointLength(text), 0));
    builder.append(flags !== '' || width < 0 ? text + filling : filling + text);
  }
  builder.append(template.slice(copied));
  return builder.build();
}

function joinPresent(parts: readonly Printed[], separator: Printed): Printed {
  const present = parts.filter((part) => part !== null);
  return separator === null ? null : joinText(present, separator);
}

/** A function of any number of values of any types, each in its output form. The first `textCount` must be text. */
function ofPrinted(leastCount: number, textCount: number, combine: (texts: Printed[]) => Printed): Generic<Overload> {
  return (argumentTypes) => {
    const types = argumentTypes.map((type, i) => (i < textCount ? TEXT : knownType(type)));
    const fits = argumentTypes.every((type, i) => findCast(type, types[i], 'implicit') !== undefined);
    if (types.length < leastCount || !fits) return undefined;
    const call = (context: ValueContext, ...values: Value[]): Printed =>
      combine(values.map((value, i) => (value === null ? null : formatValue(value, types[i], context))));
    return overload(types, TEXT, call, { ...READS_CONTEXT, strict: false });
  };
}

/** A function of one value of any type, cast to text. */
function ofText(quote: (text: Printed) => Printed): Generic<Overload> {
  return (argumentTypes: readonly SqlType[]) => {
    const types = argumentTypes.map(knownType);
    const toText = types.length === 1 ? findCast(types[0], TEXT, 'assignment') : undefined;
    if (toText === undefined) return undefined;
    const call = (context: ValueContext, value: Value): Printed =>
      quote(value === null ? null : (toText(value, context) as string));
    return overload(types, TEXT, call, { ...READS_CONTEXT, strict: false });
  };
}

export const FORMATTING_FUNCTIONS: readonly Definition[] = [
  ['concat', ofPrinted(1, 0, (parts) => joinPresent(parts, ''))],
  ['concat_ws', ofPrinted(2, 1, ([separator, ...parts]) => joinPresent(parts, separator))],
  ['format', ofPrinted(1, 1, format)],
  define('quote_ident', [TEXT], TEXT, quoteName),
  ['quote_literal', ofText((text) => (text === null ? null : quoteLiteral(text)))],
  ['quote_nullable', ofText(quoteNullable)],
];
