// Keys whose bytes sort as their values do. docs/storage-format.md describes the encoding.

import { createHash } from 'node:crypto';
import { decimalDigits, intervalAsDecimal } from '../../sql/types/canonical-value.js';
import { highWord, lowWord } from '../../sql/types/numbers/int64-words.js';
import { trimTrailingBlanks } from '../../sql/types/strings/string-length.js';
import type { Decimal, Int64, Interval, Value } from '../../sql/types/value.js';
import type { KeyOrder } from '../indexes/key-order.js';
import type { Gap } from '../indexes/key-range.js';
import type { StoredColumn } from '../rows/column-encoding.js';
import { ByteWriter } from './byte-writer.js';
import { ScratchBytes } from './scratch-bytes.js';

/** LMDB's keys end at 1,978 bytes. A longer key keeps this many, followed by the SHA-256 of the whole. */
export const WHOLE_KEY_BYTES = 1900;
const DIGEST_BYTES = 32;
const PRESENT = 1;
const NULL = 2;
const SIGN_BIT = 0x8000_0000;
const SCRATCH_BYTES = 4096;

let scratch = new ByteWriter(SCRATCH_BYTES);
const transient = new ScratchBytes(SCRATCH_BYTES);

function invert(out: ByteWriter, start: number): void {
  for (let at = start; at < out.length; at++) out.bytes[at] ^= 0xff;
}

function writeFloat(out: ByteWriter, value: number): void {
  const start = out.length;
  if (Number.isNaN(value)) {
    out.int32(0x7ff8_0000);
    out.int32(0);
  } else {
    out.float64(value + 0);
  }
  if (value < 0) invert(out, start);
  else out.bytes[start] ^= 0x80;
}

function writeDecimal(out: ByteWriter, value: Decimal): void {
  const { sign, digits, exponent } = decimalDigits(value);
  out.uint8(sign + 1);
  const start = out.length;
  out.int32(exponent ^ SIGN_BIT);
  out.utf8(digits);
  out.uint8(0);
  if (sign < 0) invert(out, start);
}

function writeValue(out: ByteWriter, column: StoredColumn, value: Value): void {
  switch (column.encoding) {
    case 'boolean':
    case 'uint8':
      out.uint8(Number(value));
      break;
    case 'int16':
    case 'int32':
      out.int32((value as number) ^ SIGN_BIT);
      break;
    case 'int64':
      out.int32(highWord(value as Int64) ^ SIGN_BIT);
      out.int32(lowWord(value as Int64));
      break;
    case 'float32':
    case 'float64':
      writeFloat(out, value as number);
      break;
    case 'scaledInt64':
    case 'decimalText':
      writeDecimal(out, value as Decimal);
      break;
    case 'intervalText':
      writeDecimal(out, intervalAsDecimal(value as Interval));
      break;
    case 'text':
      out.utf8(column.type.kind === 'char' ? trimTrailingBlanks(value as string) : (value as string));
      out.uint8(0);
      break;
    case 'bytes':
      for (const byte of value as Uint8Array) {
        out.uint8(byte);
        if (byte === 0) out.uint8(0xff);
      }
      out.int16(0);
      break;
  }
}

function writeParts(out: ByteWriter, id: number, order: KeyOrder, key: readonly Value[]): void {
  out.int32(id);
  for (let part = 0; part < key.length; part++) {
    const start = out.length;
    out.uint8(key[part] === null ? NULL : PRESENT);
    if (key[part] !== null) writeValue(out, order.columns[part], key[part]);
    if (order.parts[part].descending) invert(out, start);
  }
}

function emptyScratch(): ByteWriter {
  if (scratch.bytes.length > SCRATCH_BYTES) scratch = new ByteWriter(SCRATCH_BYTES);
  scratch.length = 0;
  return scratch;
}

/** Appends the stored key of one entry of the table or index `id`. */
export function writeKey(out: ByteWriter, id: number, order: KeyOrder, key: readonly Value[]): void {
  const start = out.length;
  writeParts(out, id, order, key);
  if (out.length - start <= WHOLE_KEY_BYTES) return;
  const digest = createHash('sha256').update(out.bytes.subarray(start, out.length)).digest();
  out.length = start + WHOLE_KEY_BYTES;
  out.raw(digest);
}

/** The stored key of one entry. It is valid until the next call to this module. */
export function transientKey(id: number, order: KeyOrder, key: readonly Value[]): Buffer {
  const out = emptyScratch();
  writeKey(out, id, order, key);
  return transient.copy(out.bytes, 0, out.length);
}

/**
 * Bytes to search from or to, inclusively. They take in every entry on the inner side of the gap, and
 * perhaps a few more, so the caller must still compare the entries that it finds.
 */
export function boundKey(id: number, order: KeyOrder, gap: Gap, side: 'start' | 'end'): Buffer {
  const out = emptyScratch();
  writeParts(out, id, order, gap.key);
  const isCut = out.length >= WHOLE_KEY_BYTES;
  out.length = Math.min(out.length, WHOLE_KEY_BYTES);
  if (isCut && side === 'end') out.raw(Buffer.alloc(DIGEST_BYTES + 1, 0xff));
  else if (!isCut && gap.after) out.uint8(0xff);
  // A table's counters come before its first key.
  else if (gap.key.length === 0) out.uint8(PRESENT);
  return Buffer.from(out.written());
}

/** The first possible key of the table or index `id`. */
export function prefixOf(id: number): Buffer {
  const prefix = Buffer.allocUnsafe(4);
  prefix.writeUInt32BE(id);
  return prefix;
}
