import { SqlError } from '../../sql/sql-error.js';
import { quoteInput } from '../../sql/types/invalid-input.js';
import { encodingNamed } from './stream-decoder.js';

/** Takes whole lines. Throws 22P05 for a character that the encoding lacks, rather than write a question mark. */
export type TextEncoding = (text: string) => Uint8Array;

/** UTF-8 unless another encoding is named. UTF-16 gets a byte-order mark. */
export async function loadTextEncoding(name = 'utf-8'): Promise<TextEncoding> {
  const encoding = encodingNamed(name);
  if (encoding === 'utf-8') return (text) => Buffer.from(text);
  const iconv = (await import('iconv-lite')).default;
  if (!iconv.encodingExists(encoding)) throw new SqlError('0A000', `writing ${name} is not supported`);
  const canHold = (text: string, bytes: Buffer): boolean => iconv.decode(bytes, encoding, { stripBOM: false }) === text;
  let mark = encoding.startsWith('utf-16') ? '\ufeff' : '';
  return (lines) => {
    const text = mark + lines;
    mark = '';
    const bytes = iconv.encode(text, encoding);
    if (canHold(text, bytes)) return bytes;
    const lost = [...new Set(text)].find((character) => !canHold(character, iconv.encode(character, encoding)));
    throw new SqlError('22P05', `the character ${quoteInput(lost ?? '')} has no equivalent in ${name}`);
  };
}
