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

const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

function hexOfBytes(bytes: Uint8Array): string {
  let hex = '';
  for (const byte of bytes) hex += HEX_BYTES[byte];
  return hex;
}

/** The hexadecimal digits of the text's UTF-8. */
export function hexOfText(text: string): string {
  return hexOfBytes(new TextEncoder().encode(text));
}
