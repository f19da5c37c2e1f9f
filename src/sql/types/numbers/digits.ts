/**
 * The number that up to 15 digits of a text spell, or NaN if any other character is among them.
 * It is several times as quick as a pattern and `Number`, which bulk loads feel.
 */
export function readDigits(text: string, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (!(digit >= 0 && digit <= 9)) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}
