import { TextDecoder } from 'node:util';
import { SqlError } from '../sql/sql-error.js';

const BAD_BYTES = '22021';
const CHUNK_BYTES = 4096;

/** UTF-32LE comes before UTF-16LE, whose mark it begins with. */
const BYTE_ORDER_MARKS: readonly (readonly [encoding: string, mark: readonly number[]])[] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

/** Throws 22023 unless the name is one that `decodeText` takes, such as `windows-1252` or `shift_jis`. */
export function checkEncoding(encoding: string): void {
  decoderFor(encoding);
}

/**
 * The text of a file as people save it, with LF line ends. A byte-order mark decides the encoding; then
 * `encoding` does; otherwise it is UTF-16 if it is plainly that, or else UTF-8. A code page is never
 * guessed: bytes that are not text in the encoding are a `SqlError` that names their line.
 */
export function decodeText(bytes: Uint8Array, encoding?: string): string {
  const name = markedEncoding(bytes) ?? encoding ?? unmarkedUtf16(bytes) ?? 'utf-8';
  if (name.startsWith('utf-32')) throw new SqlError(BAD_BYTES, 'the text is UTF-32; save it as UTF-8');
  const decoder = decoderFor(name);
  let decoded: string;
  try {
    // Without `stream`, some releases of Node read windows-1252 as ISO 8859-1.
    decoded = decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    const message = `line ${lastLine(readablePrefix(bytes, name))} is not valid ${decoder.encoding.toUpperCase()}`;
    throw new SqlError(BAD_BYTES, message);
  }
  const nul = decoded.indexOf('\0');
  if (nul >= 0)
    throw new SqlError(BAD_BYTES, `line ${lastLine(decoded.slice(0, nul))} has a NUL byte, so it is not text`);
  // Tools that add a mark to a marked file leave two, and DOS editors end a file with Ctrl-Z.
  const text = decoded.slice(decoded.startsWith('\ufeff') ? 1 : 0, decoded.endsWith('\x1a') ? -1 : undefined);
  return withLineFeeds(text);
}

function decoderFor(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new SqlError('22023', `"${encoding}" is not a known encoding`);
  }
}

function markedEncoding(bytes: Uint8Array): string | undefined {
  return BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte))?.[0];
}

/** In UTF-16 every other byte of ASCII text is zero, and no other text has zero bytes at all. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const sample = bytes.subarray(0, CHUNK_BYTES);
  const zeros = [0, 0];
  for (let index = 0; index < sample.length; index++) if (sample[index] === 0) zeros[index % 2]++;
  const [even, odd] = zeros;
  if (Math.max(even, odd) * 8 < sample.length) return undefined;
  if (odd > even * 8) return 'utf-16le';
  return even > odd * 8 ? 'utf-16be' : undefined;
}

/** A CR on its own ends a line only where no LF does; elsewhere it is data. */
function withLineFeeds(text: string): string {
  return text.includes('\n') ? text.replaceAll('\r\n', '\n') : text.replaceAll('\r', '\n');
}

function lastLine(text: string): number {
  return withLineFeeds(text).split('\n').length;
}

/** The text before the first bad byte. A decoder that fails gives nothing, so its last chunk is read again by bytes. */
function readablePrefix(bytes: Uint8Array, encoding: string): string {
  const read = (slowFrom: number): { text: string; offset: number } => {
    const decoder = decoderFor(encoding);
    let text = '';
    let offset = 0;
    try {
      while (offset < bytes.length) {
        const end = offset + (offset < slowFrom ? CHUNK_BYTES : 1);
        text += decoder.decode(bytes.subarray(offset, end), { stream: true });
        offset = end;
      }
    } catch {
      // `offset` is where the chunk that failed begins.
    }
    return { text, offset };
  };
  return read(read(bytes.length).offset).text;
}
