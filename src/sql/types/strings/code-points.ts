const SURROGATE = /[\ud800-\udfff]/;

export function isHighSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xd800;
}

/** The length in characters, as SQL counts them. */
export function codePointLength(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let length = text.length;
  for (let i = 0; i < text.length; i++) if (isHighSurrogate(text.charCodeAt(i))) length--;
  return length;
}

/** The offset in code units that is `count` characters past `start`, or the end of the text. */
export function advanceCodePoints(text: string, start: number, count: number): number {
  if (count >= text.length - start) return text.length;
  let offset = start;
  for (let left = count; left > 0 && offset < text.length; left--) {
    offset += isHighSurrogate(text.charCodeAt(offset)) ? 2 : 1;
  }
  return offset;
}

/** The characters from `start` up to `end`, both counted from 0. */
export function sliceCodePoints(text: string, start: number, end = Number.POSITIVE_INFINITY): string {
  const from = advanceCodePoints(text, 0, start);
  return text.slice(from, advanceCodePoints(text, from, end - Math.max(start, 0)));
}
