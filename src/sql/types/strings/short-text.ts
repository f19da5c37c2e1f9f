/** ASCII text up to this long is made more quickly here than by a Buffer. */
export const SHORT_TEXT_BYTES = 32;
const MAX_CACHED_BYTES = 16;
const CACHE_MASK = 4095;

type TextMaker = (bytes: Uint8Array, start: number) => string;

const cache: string[] = new Array(CACHE_MASK + 1).fill('');
/** One for each length, since `fromCharCode` is twice as quick with its arguments written out. */
const makers = new Array<TextMaker | null>(SHORT_TEXT_BYTES + 1).fill(null);

function newMaker(length: number): TextMaker {
  const codes = Array.from({ length }, (_, at) => `bytes[start + ${at}]`);
  return new Function('bytes', 'start', `return String.fromCharCode(${codes.join(', ')});`) as TextMaker;
}

function newText(bytes: Uint8Array, start: number, length: number): string {
  makers[length] ??= newMaker(length);
  return makers[length](bytes, start);
}

/**
 * Making a string costs several times more than comparing a short one, and short values such as codes and states
 * repeat. So the last string with each hash is kept, and used again if it has the same characters.
 */
export function shortText(bytes: Uint8Array, start: number, length: number): string {
  if (length > MAX_CACHED_BYTES) return newText(bytes, start, length);
  let hash = length;
  for (let i = 0; i < length; i++) hash = (Math.imul(hash, 31) + bytes[start + i]) | 0;
  const place = hash & CACHE_MASK;
  const known = cache[place];
  let same = 0;
  if (known.length === length) while (same < length && known.charCodeAt(same) === bytes[start + same]) same++;
  if (known.length !== length || same < length) cache[place] = newText(bytes, start, length);
  return cache[place];
}
