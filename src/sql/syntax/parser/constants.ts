import type { TokenCursor } from './token-cursor.js';

export const MAX_INT32 = 2 ** 31 - 1;

/** Digits with an optional sign, which is kept if it is a minus. `what` names the number in an error. */
export function parseIntegerText(p: TokenCursor, what: string): string {
  const sign = p.acceptOneOf('-', '+') === '-' ? '-' : '';
  if (p.token.type !== 'number' || /\D/.test(p.token.text)) throw p.unexpected(`a whole number for ${what}`);
  return sign + p.advance().text;
}

export function parseInteger(p: TokenCursor, what: string, min: number, max = MAX_INT32): number {
  const { position } = p;
  // Adding 0 turns -0 into 0.
  const value = Number(parseIntegerText(p, what)) + 0;
  if (value < min || value > max) throw p.invalid(`${what} must be between ${min} and ${max}`, position);
  return value;
}

export function parseString(p: TokenCursor, what: string): string {
  if (p.token.type !== 'string') throw p.unexpected(`${what} in single quotes`);
  return p.advance().text;
}

export function parseBoolean(p: TokenCursor): boolean {
  return p.expectOneOf('true', 'false') === 'true';
}
