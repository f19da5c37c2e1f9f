import type { Column, Value } from '../../../client/index.js';

export type OutputFormatName = 'table' | 'csv' | 'json';

/** Prints one result as its pages come, and keeps none of them. */
export interface ResultPrinter {
  /** Called at least once. */
  page(rows: readonly (readonly Value[])[]): string;
  end(): string;
}

export interface OutputFormat {
  result(columns: readonly Column[]): ResultPrinter;
  /** What to print for a statement that returns no rows. */
  completion(command: string, rowCount: number): string;
}

export async function loadFormat(name: OutputFormatName): Promise<OutputFormat> {
  switch (name) {
    case 'table':
      return (await import('./table-format.js')).tableFormat;
    case 'csv':
      return (await import('./csv-format.js')).csvFormat;
    case 'json':
      return (await import('./json-format.js')).jsonFormat;
  }
}
