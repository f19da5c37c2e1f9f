/// <reference lib="es2024.string" />
import { SqlError } from '../../sql-error.js';
import { Lexeme } from './scanner.js';
import { syntaxError } from './syntax-error.js';

/** A doubled quote, or the gap between two parts of a string that goes on in another line. */
const INNER_QUOTES = /'[^']*'/g;
const ESCAPES = /'[^']*'|((?:\\(?:x[0-9a-fA-F]{1,2}|[0-7]{1,3}))+)|\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})|\\(.)/gs;
const CONTROL_ESCAPES = new Map(Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' }));
const MAX_CODE_POINT = 0x10ffff;
const UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** The offset of the first NUL or half of a surrogate pair, or -1. Neither can be stored or sent as text. */
export function findForbiddenCharacter(text: string): number {
  return text.isWellFormed() ? text.indexOf('\0') : text.search(/[\0\p{Cs}]/u);
}

/** The value of the string that the scanner found from `start` to `end`. For `X'…'`, its digits. */
export function stringLiteralText(sql: string, lexeme: Lexeme, start: number, end: number): string {
  if (lexeme === Lexeme.dollarString) {
    const tagLength = sql.indexOf('$', start + 1) + 1 - start;
    return sql.slice(start + tagLength, end - tagLength);
  }
  const content = sql.slice(sql[start] === "'" ? start + 1 : start + 2, end - 1);
  if (lexeme === Lexeme.escapeString) return resolveEscapes(content, start);
  const text = content.includes("'") ? content.replace(INNER_QUOTES, resolveQuotes) : content;
  if (lexeme === Lexeme.hexString && (text.length % 2 !== 0 || /[^0-9a-fA-F]/.test(text))) {
    throw syntaxError(sql, start, end, 'expected pairs of hexadecimal digits');
  }
  return text;
}

function resolveQuotes(quotes: string): string {
  return quotes === "''" ? "'" : '';
}

function resolveEscapes(content: string, position: number): string {
  const text = content.replace(ESCAPES, (whole: string, bytes?: string, unicode?: string, other?: string): string => {
    if (bytes !== undefined) return decodeBytes(bytes, position);
    if (unicode !== undefined) {
      const codePoint = Number.parseInt(unicode.slice(1), 16);
      if (codePoint > MAX_CODE_POINT) throw invalidUnicodeEscape(position);
      return String.fromCodePoint(codePoint);
    }
    if (other === undefined) return resolveQuotes(whole);
    if (other === 'u' || other === 'U') throw invalidUnicodeEscape(position);
    return CONTROL_ESCAPES.get(other) ?? other;
  });
  if (findForbiddenCharacter(text) >= 0) {
    throw new SqlError('22021', 'an escape in this string gives NUL or half of a surrogate pair', { position });
  }
  return text;
}

/** Octal and hexadecimal escapes give bytes, and a run of them is read as UTF-8. */
function decodeBytes(escapes: string, position: number): string {
  const bytes = Uint8Array.from(escapes.slice(1).split('\\'), (digits) =>
    digits[0] === 'x' ? Number.parseInt(digits.slice(1), 16) : Number.parseInt(digits, 8),
  );
  try {
    return UTF8.decode(bytes);
  } catch {
    throw new SqlError('22021', 'the escapes in this string are not valid UTF-8', { position });
  }
}

function invalidUnicodeEscape(position: number): SqlError {
  return new SqlError('22025', 'invalid Unicode escape', {
    position,
    hint: 'Write \\uXXXX or \\UXXXXXXXX, up to 10FFFF.',
  });
}
