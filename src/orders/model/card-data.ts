import { type Dictionary, isCardKey, type JsonValue } from './dictionary.js';

export const HIDDEN = '[hidden]';

/** Shorter values, such as a month, cannot be told from other numbers. */
const MIN_DIGITS = 12;

/** Gives a function that replaces the order's card number in a text, however it is spaced. */
export function cardHider(order: Dictionary): (text: string) => string {
  const numbers = order
    .keys()
    .filter(isCardKey)
    .map((key) => order.text(key).replace(/\D/g, ''))
    .filter((digits) => digits.length >= MIN_DIGITS)
    .map((digits) => [...digits.slice(0, 19)].join('\\D?'));
  if (numbers.length === 0) return (text) => text;
  const pattern = new RegExp(numbers.join('|'), 'g');
  return (text) => text.replace(pattern, HIDDEN);
}

/** Applies a `cardHider` throughout plain data, in case a component has copied the number to another key. */
export function hideCardIn<T extends JsonValue>(value: T, hide: (text: string) => string): T;
export function hideCardIn(value: JsonValue, hide: (text: string) => string): JsonValue {
  if (typeof value === 'string') return hide(value);
  if (typeof value === 'number') return value < 1e11 || hide(String(value)) === String(value) ? value : HIDDEN;
  if (value === null || typeof value === 'boolean') return value;
  if (Array.isArray(value)) return value.map((element) => hideCardIn(element, hide));
  return Object.fromEntries(Object.entries(value).map(([key, element]) => [key, hideCardIn(element, hide)]));
}
