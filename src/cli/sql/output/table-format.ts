import stringWidth from 'string-width';
import type { Column, Value } from '../../../client/index.js';
import { cellText, isNumeric } from './cell-text.js';
import type { OutputFormat, ResultPrinter } from './output-format.js';
import { printable } from './printable.js';

/** A longer value is printed whole, but does not widen every other row. */
const MAX_COLUMN_WIDTH = 120;
const WRITES = new Set(['INSERT', 'PUT', 'UPDATE', 'DELETE']);

/** Aligned columns for people to read. The first page sets the widths. */
export const tableFormat: OutputFormat = {
  result: (columns) => new TablePrinter(columns),
  completion(command: string, rowCount: number): string {
    if (WRITES.has(command)) return `${command} ${rowCount}\n`;
    return command === '' ? '' : `${command}\n`;
  },
};

class TablePrinter implements ResultPrinter {
  private widths: number[] = [];
  private rowCount = 0;

  constructor(private readonly columns: readonly Column[]) {}

  page(rows: readonly (readonly Value[])[]): string {
    const cells = rows.map((row) => row.map((value) => printable(cellText(value))));
    const heading = this.widths.length === 0 ? this.heading(cells) : '';
    this.rowCount += rows.length;
    return heading + cells.map((row) => this.line(row)).join('');
  }

  end(): string {
    return `(${this.rowCount} ${this.rowCount === 1 ? 'row' : 'rows'})\n`;
  }

  private heading(cells: readonly string[][]): string {
    const names = this.columns.map((column) => printable(column.name));
    this.widths = names.map((name, index) =>
      cells.reduce((most, row) => Math.max(most, Math.min(width(row[index]), MAX_COLUMN_WIDTH)), width(name)),
    );
    return `${this.line(names)}${this.widths.map((dashes) => '-'.repeat(dashes)).join('-+-')}\n`;
  }

  private line(cells: readonly string[]): string {
    const padded = cells.map((cell, index) => {
      const padding = ' '.repeat(Math.max(0, this.widths[index] - width(cell)));
      if (isNumeric(this.columns[index])) return padding + cell;
      return index === cells.length - 1 ? cell : cell + padding;
    });
    return `${padded.join(' | ')}\n`;
  }
}

/** Measuring by graphemes is slow, and most text does not need it. */
function width(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}
