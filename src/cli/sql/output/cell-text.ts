import type { Column, Value } from '../../../client/index.js';

const NUMBER_TYPES = new Set(['smallint', 'integer', 'bigint', 'real', 'double', 'decimal']);

export function isNumeric(column: Column): boolean {
  return NUMBER_TYPES.has(column.type);
}

/** A value as text that SQL reads back as the same value. */
export function cellText(value: Value): string {
  if (value === null) return 'NULL';
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString('hex')}`;
  if (!Array.isArray(value)) return String(value);
  const items = value.map((item) =>
    typeof item === 'string' || item instanceof Uint8Array
      ? `"${cellText(item).replace(/["\\]/g, '\\$&')}"`
      : cellText(item),
  );
  return `{${items.join(',')}}`;
}
