import { hmac } from '@noble/hashes/hmac';
import { pbkdf2Async } from '@noble/hashes/pbkdf2';
import { sha256 } from '@noble/hashes/sha2';
import type { Hashes } from './hashes.js';

/** In plain JavaScript, for where there is no WebCrypto. */
export const SCRIPT_HASHES: Hashes = {
  sha256: async (data) => sha256(data),
  hmac: async (key, data) => hmac(sha256, key, data),
  pbkdf2: (password, salt, iterations) => pbkdf2Async(sha256, password, salt, { c: iterations, dkLen: 32 }),
};
