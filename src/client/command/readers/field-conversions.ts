// What a reader's typed getters accept. Each gives undefined for a value that it cannot convert without loss.
import type { Column, Value } from '../../api.js';

export function asString(value: Value): string | undefined {
  return typeof value === 'object' ? undefined : String(value);
}

/** A DECIMAL is accepted if the number prints as the same digits. */
export function asNumber(value: Value, { type }: Column): number | undefined {
  if (typeof value === 'number') return value;
  if (type !== 'decimal' || typeof value !== 'string') return undefined;
  const digits = significantDigits(value);
  const number = Number(value);
  return significantDigits(String(number).replace(/e.*/, '')) === digits ? number : undefined;
}

export function asBigInt(value: Value, { type }: Column): bigint | undefined {
  if (typeof value === 'bigint' || Number.isInteger(value)) return BigInt(value as number | bigint);
  const whole = type === 'decimal' ? /^(-?\d+)(\.0*)?$/.exec(String(value)) : null;
  return whole ? BigInt(whole[1]) : undefined;
}

export function asBoolean(value: Value): boolean | undefined {
  return typeof value === 'boolean' ? value : undefined;
}

export function asBytes(value: Value): Uint8Array | undefined {
  return value instanceof Uint8Array ? value : undefined;
}

function significantDigits(text: string): string {
  return text.replace(/[-.]/g, '').replace(/^0+|0+$/g, '');
}
