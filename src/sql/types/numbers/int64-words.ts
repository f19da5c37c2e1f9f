// A 64-bit integer as two 32-bit words. Safe integers never pass through BigInt.
import { type Int64, toInt64 } from '../value.js';

const WORD = 0x1_0000_0000;
/** Between these high words, every value is a safe integer. */
const SAFE_HIGH = 0x20_0000;

export function lowWord(value: Int64): number {
  return typeof value === 'number' ? value | 0 : Number(BigInt.asIntN(32, value));
}

export function highWord(value: Int64): number {
  return typeof value === 'number' ? Math.floor(value / WORD) | 0 : Number(BigInt.asIntN(32, value >> 32n));
}

export function fromWords(high: number, low: number): Int64 {
  if (high === low >> 31) return low;
  if (high > -SAFE_HIGH && high < SAFE_HIGH) return high * WORD + (low >>> 0);
  return toInt64((BigInt(high) << 32n) + BigInt(low >>> 0));
}
