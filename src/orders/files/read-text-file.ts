import { createReadStream } from 'node:fs';
import { messageOf, OrderError } from '../order-error.js';

export const MAX_FILE_BYTES = 4 * 1024 * 1024;

/** Reads a file, or a stream called `path`, as `decodeFileText` does. */
export async function readTextFile(path: string, source?: AsyncIterable<Buffer>): Promise<string> {
  const chunks: Buffer[] = [];
  let sizeBytes = 0;
  try {
    for await (const chunk of source ?? createReadStream(path)) {
      sizeBytes += chunk.length;
      if (sizeBytes > MAX_FILE_BYTES) throw new Error(`it has more than ${MAX_FILE_BYTES} bytes`);
      chunks.push(chunk);
    }
    return decodeFileText(Buffer.concat(chunks));
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new OrderError(`cannot read ${path}: ${isMissing ? 'there is no such file' : messageOf(error)}`);
  }
}

/** UTF-8 or UTF-16, with or without a byte-order mark. Lines come to end in LF. A legacy code page is refused. */
function decodeFileText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  try {
    const text = new TextDecoder(isLittle ? 'utf-16le' : isBig ? 'utf-16be' : 'utf-8', { fatal: true }).decode(bytes);
    if (!text.includes('\0')) return text.replace(/\r\n?/g, '\n');
  } catch {}
  throw new OrderError('it is not UTF-8 or UTF-16 text; save it as UTF-8');
}
