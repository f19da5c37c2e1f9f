import type { Spread } from '../timing/compare.js';

export const figure = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 }).format;

export function rangeOf({ min, max }: Spread): string {
  return `${figure(min)} to ${figure(max)}`;
}

export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = header.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column].length)));
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}
