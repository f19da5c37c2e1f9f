// What the web server sends to the page. Seconds are counted from 1970.

export interface Slice {
  readonly startSecond: number;
  readonly endSecond: number;
  /** Null without readings. */
  readonly averageWatts: number | null;
  /** Of this slice's averages on earlier days. Null if there are none. */
  readonly medianWatts: number | null;
  readonly predictedWatts: number | null;
}

export interface Snapshot {
  readonly source: string;
  readonly nowSecond: number;
  readonly slices: readonly Slice[];
  /** Each is the load over the `stepSeconds` before its second. A step without readings is left out. */
  readonly live: readonly { readonly second: number; readonly watts: number }[];
  readonly stepSeconds: number;
  readonly houses: readonly number[];
  readonly readingRows: number;
  readonly averageRows: number;
}

export interface BatchReport {
  readonly files: number;
  readonly readings: number;
  readonly averages: number;
}
