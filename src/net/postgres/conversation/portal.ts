import type { Value } from '../../../sql/types/value.js';
import type { RowFormat } from '../types/row-format.js';
import type { ResultStream } from './result-stream.js';
import type { WireStatement } from './wire-statement.js';

/** What a Bind message makes: a statement with its values, and then the rows that have not yet been sent. */
export class Portal {
  started = false;
  /** Set once a statement that returns rows has run. */
  stream: ResultStream | undefined = undefined;

  constructor(
    readonly statement: WireStatement,
    readonly values: readonly Value[],
    /** Null if the statement returns no rows. */
    readonly format: RowFormat | null,
    readonly sizeBytes: number,
  ) {}

  close(): void {
    this.stream?.close();
  }
}
