import type { Value } from '../../../sql/types/value.js';

const LIKE_WILDCARDS = /[%_\\]/;
const LAST_CODE_POINT = 0x10_ffff;

export function likePrefix(pattern: Value): string {
  return (pattern as string).split(LIKE_WILDCARDS, 1)[0];
}

/** A text above all that start with the pattern's prefix, or undefined, which is no bound, if there is none. */
export function pastLikePrefix(pattern: Value): Value {
  const points = Array.from(likePrefix(pattern), (character) => character.codePointAt(0) as number);
  while (points.at(-1) === LAST_CODE_POINT) points.pop();
  const last = points.pop();
  if (last === undefined) return undefined as unknown as Value;
  // The surrogates are not characters.
  return [...points, last === 0xd7ff ? 0xe000 : last + 1].map((point) => String.fromCodePoint(point)).join('');
}
