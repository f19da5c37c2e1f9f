import stringWidth from 'string-width';
import type { Column, Value } from '../../../client/index.js';
import { cellText, isNumeric } from './cell-text.js';
import type { OutputFormat, ResultPrinter } from './output-format.js';
import { printable } from './printable.js';

/** A longer value is printed whole, but does not widen every other row. */
const MAX_COLUMN_WIDTH = 120;
const WRITES = new Set(['INSERT', 'PUT', 'UPDATE', 'DELETE']);

/** Aligned columns for people to read. The first page sets the widths, and a later one can only widen them. */
export const tableFormat: OutputFormat = {
  result(columns: readonly Column[]): ResultPrinter {
    const names = columns.map((column) => printable(column.name));
    const screenWidth = (process.stdout.isTTY && process.stdout.columns) || Number.POSITIVE_INFINITY;
    const wraps = columns.length > 1 && width(names.join(' | ')) > screenWidth;
    return wraps ? new RecordPrinter(names) : new TablePrinter(columns, names);
  },
  completion(command: string, rowCount: number): string {
    if (WRITES.has(command)) return `${command} ${rowCount}\n`;
    return command === '' ? '' : `${command}\n`;
  },
};

class TablePrinter implements ResultPrinter {
  private widths: number[];
  private hasHeading = false;
  private rowCount = 0;

  constructor(
    private readonly columns: readonly Column[],
    private readonly names: readonly string[],
  ) {
    this.widths = names.map(width);
  }

  page(rows: readonly (readonly Value[])[]): string {
    const cells = rows.map((row) => row.map((value) => printable(cellText(value))));
    this.widths = this.widths.map((least, index) =>
      cells.reduce((most, row) => Math.max(most, Math.min(width(row[index]), MAX_COLUMN_WIDTH)), least),
    );
    const rule = this.widths.map((dashes) => '-'.repeat(dashes)).join('-+-');
    const heading = this.hasHeading ? '' : `${this.line(this.names)}${rule}\n`;
    this.hasHeading = true;
    this.rowCount += rows.length;
    return heading + cells.map((row) => this.line(row)).join('');
  }

  end(): string {
    return footer(this.rowCount);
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

/** A line for each value, for results with more columns than the terminal has room for. */
class RecordPrinter implements ResultPrinter {
  private readonly labels: readonly string[];
  private rowCount = 0;

  constructor(names: readonly string[]) {
    const labelWidth = Math.max(...names.map(width));
    this.labels = names.map((name) => name + ' '.repeat(labelWidth - width(name)));
  }

  page(rows: readonly (readonly Value[])[]): string {
    const lines = rows.flatMap((row) => [
      `-[ row ${++this.rowCount} ]-\n`,
      ...row.map((value, index) => `${this.labels[index]} | ${printable(cellText(value))}\n`),
    ]);
    return lines.join('');
  }

  end(): string {
    return footer(this.rowCount);
  }
}

function footer(rowCount: number): string {
  return `(${rowCount} ${rowCount === 1 ? 'row' : 'rows'})\n`;
}

/** Measuring by graphemes is slow, and most text does not need it. */
function width(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}
