import type { CsvRecord } from '../csv-splitter.js';
import type { FileColumn } from '../row-codec.js';
import type { SplitSample } from './sample-records.js';

/** Where a file has its rows, and what their fields are. */
export interface SheetLayout extends SplitSample {
  readonly columns: readonly FileColumn[];
  /** What comes before it is a title or the like, and is passed over. */
  readonly header: CsvRecord | undefined;
  /** For each field of a row, the index of its column; undefined if it has none. */
  readonly targets: readonly (number | undefined)[];
}

/** The number of fields up to the last that is not empty, since some programs end every line with a delimiter. */
export function usedWidth({ fields }: CsvRecord): number {
  return fields.findLastIndex((field) => field !== '') + 1;
}
