import { SqlError } from '../../sql/sql-error.js';
import { LineReader, type Remark } from './line-reader.js';

const PIECE_BYTES = 1024 * 1024;

/** The whole text of a file as people save it, with LF line ends. See `StreamDecoder` for its encoding. */
export function decodeText(bytes: Uint8Array, encoding: string | undefined, remark: Remark): string {
  const reader = new LineReader(encoding, remark);
  const parts: string[] = [];
  const take = (piece: Uint8Array | null): void => {
    const lines = reader.read(piece).map(({ number, text, ending }) => {
      if (text.includes('\0')) throw new SqlError('22021', `line ${number} has a NUL byte, so it is not text`);
      return text + (ending === '\r\n' ? '\n' : ending);
    });
    parts.push(lines.join(''));
  };
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) take(bytes.subarray(start, start + PIECE_BYTES));
  take(null);
  const whole = parts.join('');
  const text = whole.endsWith('\x1a') ? whole.slice(0, -1) : whole;
  // A CR on its own ends a line only where no LF does; elsewhere it is data.
  return text.includes('\n') ? text : text.replaceAll('\r', '\n');
}
