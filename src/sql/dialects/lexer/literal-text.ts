import { toHex } from '../../types/strings/bytes-text.js';
import { encodeUtf8 } from '../../types/strings/utf8.js';
import type { Dialect } from '../dialect.js';

const MYSQL_ESCAPES: ReadonlyMap<string, string> = new Map([
  ['0', '\0'],
  ['b', '\b'],
  ['n', '\n'],
  ['r', '\r'],
  ['t', '\t'],
  ['Z', '\x1a'],
  // These two keep their backslash, for the sake of LIKE.
  ['%', '\\%'],
  ['_', '\\_'],
]);

/** The value of what is written between two quotes. */
export function unescapeString(body: string, quote: string, dialect: Dialect | undefined): string {
  if (dialect !== 'mysql' || !body.includes('\\')) return body.replaceAll(quote + quote, quote);
  return body.replace(quote === '"' ? /\\(.)|""/gs : /\\(.)|''/gs, (_, escaped: string | undefined) =>
    escaped === undefined ? quote : (MYSQL_ESCAPES.get(escaped) ?? escaped),
  );
}

/** The hexadecimal digits of the text's UTF-8. */
export function hexOfText(text: string): string {
  return toHex(encodeUtf8(text));
}
