import type { FileOptions } from './file-options.js';
import type { FileRow, RowReader } from './row-codec.js';
import { type Line, LineReader, type Remark } from './text/line-reader.js';

/** How much of a file is studied before its first row is read, in UTF-16 code units. */
const SAMPLE_LENGTH = 256 * 1024;
/** A sample has at least this many lines, however long, so that it has rows below a header. */
const MIN_SAMPLE_LINES = 4;

export interface LineConsumer {
  /** Null if the line ends no row. */
  take(line: Line): FileRow | null;
  end(): void;
}

/** Holds a file's first lines back until `open` has worked out from them how to read all of it. */
export class SamplingReader implements RowReader {
  private readonly lines: LineReader;
  private sample: Line[] = [];
  private sampleLength = 0;
  private consumer: LineConsumer | undefined;

  constructor(
    private readonly options: FileOptions,
    remark: Remark,
    private readonly open: (sample: readonly Line[]) => LineConsumer,
  ) {
    this.lines = new LineReader(options.encoding, remark);
  }

  read(piece: Uint8Array | null): FileRow[] {
    let lines = this.lines.read(piece);
    if (this.consumer === undefined) {
      for (const line of lines) {
        if (line.number <= (this.options.skipLines ?? 0)) continue;
        this.sample.push(line);
        this.sampleLength += line.text.length + 1;
      }
      if (piece !== null && (this.sampleLength < SAMPLE_LENGTH || this.sample.length < MIN_SAMPLE_LINES)) return [];
      lines = this.sample;
      this.sample = [];
      this.consumer = this.open(lines);
    }
    const rows: FileRow[] = [];
    for (const line of lines) {
      const row = this.consumer.take(line);
      if (row !== null) rows.push(row);
    }
    if (piece === null) this.consumer.end();
    return rows;
  }
}
