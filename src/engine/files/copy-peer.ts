import type { FileColumn, RecordPlace, RowEncoder, RowReader } from '../../formats/row-codec.js';
import type { SqlError } from '../../sql/sql-error.js';
import type { ValueContext } from '../../sql/types/value-context.js';

/** Bytes that arrive in pieces. Nothing is taken from it before it is asked, which holds a fast sender back. */
export interface ByteSource {
  /** The next piece; null at the end; or, if none is there yet, what to wait for before asking again. */
  next(): Uint8Array | null | Promise<void>;
  /** Told of each row that ON_ERROR ignore leaves out. Without it, they are reported in notices. */
  readonly rejected?: (place: RecordPlace, error: SqlError) => void;
}

export interface ByteSink {
  /** Takes one row. If it returns a promise, the writer waits for it before the next. */
  write(row: string | Uint8Array): Promise<void> | undefined;
}

export interface CopyShape {
  readonly columnCount: number;
  readonly isBinary: boolean;
}

/** A front end's side of COPY FROM STDIN and COPY TO STDOUT. A front end leaves out what its protocol cannot do. */
export interface CopyPeer {
  /** Asks the client for its data. Undefined if this request has none to send. */
  receive(shape: CopyShape): ByteSource | undefined;
  /** Tells the client that data follows. `end` is called after the last row, unless the statement fails. */
  send?(shape: CopyShape): ByteSink & { end(): void };
  readonly binary?: {
    reader(columns: readonly FileColumn[], context: ValueContext): RowReader;
    encoder(columns: readonly FileColumn[], context: ValueContext): RowEncoder<Uint8Array>;
  };
}
