import type { FileColumn } from '../row-codec.js';

function looseName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_-]+/g, '');
}

/**
 * Gives a function from a name in a file to the index of its column, or undefined. An exact match comes first;
 * then letter case, spaces, hyphens and underscores do not count, so "Order ID" finds order_id.
 */
export function columnMatcher(columns: readonly FileColumn[]): (name: string) => number | undefined {
  const exact = new Map(columns.map(({ name }, index) => [name, index]));
  const loose = new Map<string, number | undefined>([['', undefined]]);
  for (const [index, { name }] of columns.entries())
    loose.set(looseName(name), loose.has(looseName(name)) ? undefined : index);
  return (name) => exact.get(name) ?? loose.get(looseName(name));
}
