// What every format has: a reader that turns bytes into rows, and an encoder that turns rows into text or bytes.
import { SqlError } from '../sql/sql-error.js';
import type { SqlType } from '../sql/types/sql-type.js';
import type { Row, Value } from '../sql/types/value.js';

export interface FileColumn {
  readonly name: string;
  readonly type: SqlType;
  /** It has a default or is an identity, so a file may well leave it out. */
  readonly hasDefault?: boolean;
  /** An empty cell in it asks for the next number. */
  readonly isIdentity?: boolean;
}

/** Where a row came from. */
export interface RecordPlace {
  /** The line that it starts on, from 1. */
  readonly line: number;
  /** As the file has it, without its line end. */
  readonly source: string;
}

export interface FileRow extends RecordPlace {
  /**
   * One for each column, undefined where the file gives none; or why the record is no row. In the error,
   * `details.column` names the column at fault.
   */
  readonly values: (Value | undefined)[] | SqlError;
}

export interface RowReader {
  /**
   * The rows that this piece completes. Null is the end of the input. A bad record is returned as such;
   * a fault that puts the rest of the file in doubt is thrown.
   */
  read(piece: Uint8Array | null): FileRow[];
}

/** Each call gives the next part of the output, which may be empty. */
export interface RowEncoder<Output = string> {
  start(): Output;
  row(row: Row): Output;
  end(): Output;
}

/** The error of a value, with its column. Anything but a `SqlError` is a fault of ours, and is thrown again. */
export function inColumn(error: unknown, column: string): SqlError {
  if (!(error instanceof SqlError)) throw error;
  return new SqlError(error.code, error.message, { ...error.details, column });
}

/** The error with its line, and its column if it has one, in the message. */
export function atLine({ code, message, details }: SqlError, line: number): SqlError {
  const column = details.column === undefined ? '' : `, column "${details.column}"`;
  return new SqlError(code, `${message} (line ${line}${column})`, details);
}

/** A record that does not have the form of its format. */
export function malformed(message: string, hint?: string): SqlError {
  return new SqlError('22P04', message, { hint });
}
