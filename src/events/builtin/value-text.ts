import type { ExternalValue } from '../../sql/types/external-value.js';

/** A column's value as text that PostgreSQL reads back exactly; null for NULL. */
export function valueText(value: ExternalValue): string | null {
  if (value === null) return null;
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString('hex')}`;
  return Object.is(value, -0) ? '-0' : String(value);
}
