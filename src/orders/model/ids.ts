import { randomBytes } from 'node:crypto';
import { OrderError } from '../order-error.js';

/** No I, L, O or U, so that an id can be read aloud. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
const MAX_ID_CHARACTERS = 64;

/** 26 characters, of 130 random bits. */
export function newOrderId(): string {
  return Array.from(randomBytes(26), (byte) => ALPHABET[byte % ALPHABET.length]).join('');
}

export function checkedId(id: string, key: string): string {
  if (typeof id === 'string' && id !== '' && id.length <= MAX_ID_CHARACTERS && id === id.trim()) return id;
  throw new OrderError(`${key} must have 1 to ${MAX_ID_CHARACTERS} characters, with no space at either end`);
}
