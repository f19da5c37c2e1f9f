import type { Identifier, Node, QualifiedName } from './node.js';
import type { Query } from './query.js';

export interface Copy extends Node<'copy'> {
  readonly direction: 'from' | 'to';
  /** A query only with `to`. */
  readonly subject: QualifiedName | Query;
  /** Empty if no list is written. */
  readonly columns: readonly Identifier[];
  /** A file on the server. Absent for STDIN and STDOUT. */
  readonly file?: string;
  readonly options: readonly CopyOption[];
}

/** The old spellings are given as the new: CSV is `format csv`, and FORCE QUOTE * is `force_quote` with the value `*`. */
export interface CopyOption extends Node<'copyOption'> {
  readonly name: string;
  readonly value?: string;
  readonly columns?: readonly Identifier[];
}
