// MurmurHash3 (x86, 32 bits) over a canonical sequence of words, so values that compare equal hash
// alike. With the seed 0 this places rows in buckets, which makes it part of the stored format:
// docs/storage-format.md gives the words of each type.

import { decimalDigits, intervalAsDecimal } from '../types/canonical-value.js';
import { highWord, lowWord } from '../types/numbers/int64-words.js';
import type { SqlType } from '../types/sql-type.js';
import { trimTrailingBlanks } from '../types/strings/string-length.js';
import type { Decimal, Int64, Interval, Value } from '../types/value.js';

type Mixer = (hash: number, value: Value) => number;

const NULL_WORD = 0x6e756c6c;
const floatBits = new DataView(new ArrayBuffer(8));

function mixWord(hash: number, word: number): number {
  let k = Math.imul(word, 0xcc9e2d51);
  k = Math.imul((k << 15) | (k >>> 17), 0x1b873593);
  const h = hash ^ k;
  return (Math.imul((h << 13) | (h >>> 19), 5) + 0xe6546b64) | 0;
}

function mixInteger(hash: number, value: Value): number {
  return mixWord(mixWord(hash, lowWord(value as Int64)), highWord(value as Int64));
}

function mixFloat(hash: number, value: Value): number {
  if (Number.isNaN(value)) return mixWord(mixWord(hash, 0), 0x7ff80000);
  floatBits.setFloat64(0, (value as number) + 0);
  return mixWord(mixWord(hash, floatBits.getInt32(4)), floatBits.getInt32(0));
}

function mixText(hash: number, value: Value): number {
  const text = value as string;
  let h = hash;
  // Past the end, charCodeAt gives NaN, which shifts to 0.
  for (let i = 0; i < text.length; i += 2) h = mixWord(h, text.charCodeAt(i) | (text.charCodeAt(i + 1) << 16));
  return mixWord(h, text.length);
}

function mixBytes(hash: number, value: Value): number {
  const bytes = value as Uint8Array;
  let h = hash;
  for (const byte of bytes) h = mixWord(h, byte);
  return mixWord(h, bytes.length);
}

function mixDecimal(hash: number, value: Value): number {
  const { sign, digits, exponent } = decimalDigits(value as Decimal);
  return mixText(mixWord(mixWord(hash, sign), exponent), digits);
}

function mixerFor(type: SqlType): Mixer {
  switch (type.kind) {
    case 'boolean':
      return (hash, value) => mixWord(hash, value ? 1 : 0);
    case 'real':
    case 'double':
      return mixFloat;
    case 'decimal':
      return mixDecimal;
    case 'interval':
      return (hash, value) => mixDecimal(hash, intervalAsDecimal(value as Interval));
    case 'char':
      return (hash, value) => mixText(hash, trimTrailingBlanks(value as string));
    case 'varchar':
    case 'text':
    case 'clob':
    case 'json':
    case 'uuid':
      return mixText;
    case 'binary':
    case 'varbinary':
    case 'blob':
    case 'bytea':
      return mixBytes;
    default:
      return mixInteger;
  }
}

/** MurmurHash3's last step. It gives each 32-bit word a different one. */
export function scramble(word: number): number {
  let h = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
  return h ^ (h >>> 16);
}

/** A function from the first `types.length` values of an array to a signed 32-bit hash. */
export function valueHasher(types: readonly SqlType[], seed: number): (values: readonly Value[]) => number {
  const mixers = types.map(mixerFor);
  return (values) => {
    let h = seed;
    for (let i = 0; i < mixers.length; i++) h = values[i] === null ? mixWord(h, NULL_WORD) : mixers[i](h, values[i]);
    return scramble(h);
  };
}
