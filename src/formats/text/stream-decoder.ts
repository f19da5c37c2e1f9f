import { isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { SqlError } from '../../sql/sql-error.js';

/** The encoding is chosen once this much has arrived. */
const OPENING_BYTES = 4096;
const REPLACEMENT = '\ufffd';
const NO_BYTES: Buffer = Buffer.alloc(0);

/** How files begin, as Latin-1. UTF-32LE comes before UTF-16LE, whose mark it begins with. */
const SIGNATURES: readonly (readonly [start: string, meaning: { encoding: string } | { refusal: string }])[] = [
  ['\xff\xfe\0\0', { refusal: 'the text is UTF-32; save it as UTF-8' }],
  ['\0\0\xfe\xff', { refusal: 'the text is UTF-32; save it as UTF-8' }],
  ['\xef\xbb\xbf', { encoding: 'utf-8' }],
  ['\xff\xfe', { encoding: 'utf-16le' }],
  ['\xfe\xff', { encoding: 'utf-16be' }],
  ['PK\x03\x04', { refusal: 'the file is a workbook or a zip archive, not text; save it as CSV, or unpack it' }],
  ['\xd0\xcf\x11\xe0', { refusal: 'the file is an old Excel workbook, not text; save it as CSV' }],
  ['\x1f\x8b', { refusal: 'the file is compressed; unpack it with gunzip' }],
];

/**
 * What other code pages look like when they are read as Windows-1252, and Western text does not: a run of
 * characters outside ASCII that are not all the same, or one of the bytes that Windows-1252 leaves out.
 */
const FOREIGN_TEXT = /([\x80-\xff])(?!\1{3})[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|\x83[@-~\x80-\x96]/;
/** UTF-8 for a Latin letter or for typographic punctuation. */
const UTF8_TEXT = /[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf]/;

export interface DecodedText {
  readonly text: string;
  /** The encoding in which what follows `text` is not valid. Nothing more can be read. */
  readonly invalidIn?: string;
  /** Where in `text` the first character is that made the decoder take the file for Windows-1252. */
  readonly assumedAt?: number;
}

/** The standard name of an encoding, given that or PostgreSQL's or Java's name for it. Throws 22023. */
export function encodingNamed(name: string): string {
  const label = name.replace(/^win(?=\d)/i, 'windows-').replace(/^(cp932|shift-?jis)$/i, 'shift_jis');
  try {
    return new TextDecoder(label.replace(/^cp936$/i, 'gbk').replace(/^(cp949|uhc|euc_kr)$/i, 'euc-kr')).encoding;
  } catch {
    throw new SqlError('22023', `"${name}" is not a known encoding`);
  }
}

/**
 * Turns bytes into text as they arrive. A byte-order mark decides the encoding; then `named` does. Otherwise
 * it is UTF-16 if it is plainly that, UTF-8 if the first bytes outside ASCII are valid as that, and
 * Windows-1252 if they look like Western text. Bad bytes are never replaced.
 */
export class StreamDecoder {
  /** The opening bytes, or the start of a UTF-8 character. */
  private held = NO_BYTES;
  private encoding: string | undefined;
  private mayBeWindows1252 = false;
  private isAtStart = true;
  /** A strict decoder gives nothing when it fails, so a lenient one runs beside it to show where. */
  private decoders: { readonly strict: TextDecoder; readonly lenient: TextDecoder } | undefined;

  constructor(private readonly named: string | undefined) {}

  /** Null is the end of the input. */
  decode(piece: Uint8Array | null): DecodedText {
    const isLast = piece === null;
    const bytes = Buffer.concat([this.held, piece ?? NO_BYTES]);
    this.held = NO_BYTES;
    if (this.encoding === undefined) {
      if (bytes.length < OPENING_BYTES && !isLast) {
        this.held = bytes;
        return { text: '' };
      }
      const known = markedEncoding(bytes) ?? (this.named && encodingNamed(this.named)) ?? unmarkedUtf16(bytes);
      this.encoding = known || 'utf-8';
      this.mayBeWindows1252 = !known;
    }
    const decoded = this.encoding === 'utf-8' ? this.decodeUtf8(bytes, isLast) : this.decodeOther(bytes, isLast);
    if (!this.isAtStart) return decoded;
    this.isAtStart = false;
    // Tools that add a mark to a marked file leave two.
    return { ...decoded, text: decoded.text.replace(/^\ufeff+/, '') };
  }

  private decodeUtf8(bytes: Buffer, isLast: boolean): DecodedText {
    if (isAscii(bytes)) return { text: bytes.toString('latin1') };
    const whole = isLast ? bytes : bytes.subarray(0, wholeCharactersLength(bytes));
    if (isUtf8(whole)) {
      this.held = bytes.subarray(whole.length);
      this.mayBeWindows1252 &&= isAscii(whole);
      return { text: whole.toString() };
    }
    const latin1 = bytes.toString('latin1');
    if (!this.mayBeWindows1252 || FOREIGN_TEXT.test(latin1) || UTF8_TEXT.test(latin1)) {
      return { text: whole.toString().split(REPLACEMENT, 1)[0], invalidIn: 'UTF-8' };
    }
    this.encoding = 'windows-1252';
    return { ...this.decodeOther(bytes, isLast), assumedAt: latin1.search(/[\x80-\xff]/) };
  }

  private decodeOther(bytes: Buffer, isLast: boolean): DecodedText {
    this.decoders ??= {
      strict: new TextDecoder(this.encoding, { fatal: true }),
      lenient: new TextDecoder(this.encoding),
    };
    // Without `stream`, some releases of Node read windows-1252 as ISO 8859-1.
    const run = (decoder: TextDecoder): string =>
      decoder.decode(bytes, { stream: true }) + (isLast ? decoder.decode() : '');
    const text = run(this.decoders.lenient);
    try {
      run(this.decoders.strict);
      return { text };
    } catch {
      return { text: text.split(REPLACEMENT, 1)[0], invalidIn: this.decoders.strict.encoding.toUpperCase() };
    }
  }
}

function markedEncoding(bytes: Buffer): string | undefined {
  const opening = bytes.toString('latin1', 0, 4);
  const meaning = SIGNATURES.find(([start]) => opening.startsWith(start))?.[1];
  if (meaning !== undefined && 'refusal' in meaning) throw new SqlError('22021', meaning.refusal);
  return meaning?.encoding;
}

/** In UTF-16 every other byte of ASCII text is zero, and no other text has zero bytes at all. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const sample = bytes.subarray(0, OPENING_BYTES);
  const zeros = [0, 0];
  for (let index = 0; index < sample.length; index++) if (sample[index] === 0) zeros[index % 2]++;
  const [even, odd] = zeros;
  if (Math.max(even, odd) * 8 < sample.length) return undefined;
  if (odd > even * 8) return 'utf-16le';
  return even > odd * 8 ? 'utf-16be' : undefined;
}

/** The length without a last UTF-8 character whose remaining bytes are still to come. */
function wholeCharactersLength(bytes: Buffer): number {
  for (let present = 1; present <= 3 && present <= bytes.length; present++) {
    const byte = bytes[bytes.length - present];
    if (byte < 0x80) break;
    if (byte >= 0xc0)
      return present < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - present : bytes.length;
  }
  return bytes.length;
}
