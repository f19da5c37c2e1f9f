import { toLong, toScalar, toText } from '../../values/convert.js';
import { Fault, fault } from '../../values/fault.js';
import { typed, type Variant } from '../../values/variant.js';
import { VbArray } from '../../values/vb-array.js';
import { order } from '../compare.js';
import { type BuiltIn, type BuiltIns, inRange, passingNull } from './built-in.js';

/** The characters 128 to 159 of Windows-1252, which `Chr` and `Asc` use. */
const WINDOWS_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function ofText(least: number, most: number, run: (text: string, ...more: Variant[]) => Variant): BuiltIn {
  return [least, most, passingNull((text, ...more) => run(toText(text), ...more))];
}

/** The text as `mode` compares it. Its length is kept, so positions in it hold for the original. */
function folded(value: Variant, mode: Variant): string {
  const text = toText(value);
  return inRange(mode, 0, 1) === 0 ? text : text.replaceAll('İ', 'I').toLowerCase();
}

function eitherIsNull(left: Variant, right: Variant): boolean {
  return toScalar(left) === null || toScalar(right) === null;
}

function inStr(...args: Variant[]): Variant {
  const [start, text, sought, mode] = args.length === 2 ? [1, ...args] : args;
  const from = inRange(start, 1) - 1;
  if (eitherIsNull(text, sought)) return null;
  return typed('Long', from >= toText(text).length ? 0 : folded(text, mode).indexOf(folded(sought, mode), from) + 1);
}

function inStrRev(text: Variant, sought: Variant, start: Variant = -1, mode: Variant = 0): Variant {
  if (eitherIsNull(text, sought)) return null;
  const within = folded(text, mode);
  const end = toLong(start) === -1 ? within.length : inRange(start, 1);
  if (end > within.length) return typed('Long', 0);
  return typed('Long', Math.min(end, within.slice(0, end).lastIndexOf(folded(sought, mode)) + 1));
}

/** Splits at no more than `cuts` places, or at all if `cuts` is negative. */
function split(text: string, separator: Variant, cuts: number, mode: Variant): string[] {
  const [within, sought] = [folded(text, mode), folded(separator, mode)];
  const parts: string[] = [];
  let from = 0;
  while (sought !== '' && parts.length !== cuts) {
    const at = within.indexOf(sought, from);
    if (at < 0) break;
    parts.push(text.slice(from, at));
    from = at + sought.length;
  }
  return [...parts, text.slice(from)];
}

function elementsOf(value: Variant): Variant[] {
  if (!(value instanceof VbArray) || value.lengths.length > 1) throw fault(13, 'an array of one dimension is needed');
  return value.elements;
}

function chr(code: Variant): string {
  const byte = inRange(code, 0, 255);
  return WINDOWS_EXTRAS[byte - 128] ?? String.fromCharCode(byte);
}

function firstCharacter(value: Variant): string {
  const text = toText(value);
  if (text === '') throw new Fault(5);
  return text[0];
}

function asc(value: Variant): number {
  const character = firstCharacter(value);
  if (WINDOWS_EXTRAS.includes(character)) return 128 + WINDOWS_EXTRAS.indexOf(character);
  return (character > '\xff' ? '?' : character).charCodeAt(0);
}

export const TEXT_FUNCTIONS: BuiltIns = {
  Len: ofText(1, 1, (text) => typed('Long', text.length)),
  LCase: ofText(1, 1, (text) => text.toLowerCase()),
  UCase: ofText(1, 1, (text) => text.replace(/[^ß]+/g, (part) => part.toUpperCase())),
  Trim: ofText(1, 1, (text) => text.replace(/^ +|(?<! ) +$/g, '')),
  LTrim: ofText(1, 1, (text) => text.replace(/^ +/, '')),
  RTrim: ofText(1, 1, (text) => text.replace(/(?<! ) +$/, '')),
  Left: ofText(2, 2, (text, count) => text.slice(0, inRange(count, 0))),
  Right: ofText(2, 2, (text, count) => text.slice(Math.max(0, text.length - inRange(count, 0)))),
  Mid: ofText(2, 3, (text, start, count = text.length) =>
    text.slice(inRange(start, 1) - 1).slice(0, inRange(count, 0)),
  ),
  InStr: [2, 4, inStr],
  InStrRev: [2, 4, inStrRev],
  Replace: [
    3,
    6,
    (text, sought, replacement, start = 1, count = -1, mode = 0) =>
      split(toText(text).slice(inRange(start, 1) - 1), sought, inRange(count, -1), mode).join(toText(replacement)),
  ],
  Split: [
    1,
    4,
    (text, separator = ' ', count = -1, mode = 0) =>
      new VbArray(toText(text) && toLong(count) ? split(toText(text), separator, inRange(count, -1) - 1, mode) : []),
  ],
  Join: [1, 2, (array, separator = ' ') => elementsOf(array).map(toText).join(toText(separator))],
  Filter: [
    2,
    4,
    (array, sought, keeps = true, mode = 0) =>
      new VbArray(
        elementsOf(array).filter((item) => folded(item, mode).includes(folded(sought, mode)) === (toLong(keeps) !== 0)),
      ),
  ],
  StrComp: [
    2,
    3,
    (left, right, mode) => (eitherIsNull(left, right) ? null : order(folded(left, mode), folded(right, mode))),
  ],
  StrReverse: [1, 1, (text) => [...toText(text)].reverse().join('')],
  Space: [1, 1, (count) => ' '.repeat(inRange(count, 0))],
  String: [
    2,
    2,
    (count, unit) =>
      (typeof toScalar(unit) === 'string' ? firstCharacter(unit) : chr(toLong(unit) % 256)).repeat(inRange(count, 0)),
  ],
  Chr: [1, 1, chr],
  ChrW: [1, 1, (code) => String.fromCharCode(inRange(code, -32768, 65535))],
  Asc: [1, 1, asc],
  AscW: [1, 1, (text) => (firstCharacter(text).charCodeAt(0) << 16) >> 16],
};
