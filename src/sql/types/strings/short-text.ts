/** ASCII text up to this long goes through the cache. */
export const SHORT_TEXT_BYTES = 16;
const CACHE_MASK = 4095;

const cache: string[] = new Array(CACHE_MASK + 1).fill('');

/** A list of each length, since `fromCharCode` takes a whole one. */
const codesByLength = Array.from({ length: SHORT_TEXT_BYTES + 1 }, (_, length) => new Array<number>(length).fill(0));

function newText(bytes: Uint8Array, start: number, length: number): string {
  const codes = codesByLength[length];
  for (let i = 0; i < length; i++) codes[i] = bytes[start + i];
  return String.fromCharCode.apply(null, codes);
}

/**
 * Making a string costs several times more than comparing a short one, and short values such as codes and states
 * repeat. So the last string with each hash is kept, and used again if it has the same characters.
 */
export function shortText(bytes: Uint8Array, start: number, length: number): string {
  let hash = length;
  for (let i = 0; i < length; i++) hash = (Math.imul(hash, 31) + bytes[start + i]) | 0;
  const place = hash & CACHE_MASK;
  const known = cache[place];
  let same = 0;
  if (known.length === length) while (same < length && known.charCodeAt(same) === bytes[start + same]) same++;
  if (known.length !== length || same < length) cache[place] = newText(bytes, start, length);
  return cache[place];
}
