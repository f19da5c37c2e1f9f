import type { SqlType } from '../../types/sql-type.js';
import type { Expression } from './expression.js';
import type { Identifier, Node, QualifiedName } from './node.js';
import type { Query } from './query.js';
import type { Call } from './session.js';
import type { WriteStatement } from './write.js';

export interface CreateSchema extends Node<'createSchema'> {
  readonly name: Identifier;
  readonly ifNotExists: boolean;
  /** Words that mean nothing here, such as `authorization`. Each deserves a warning. */
  readonly ignored: readonly Identifier[];
}

export interface CreateIndex extends Node<'createIndex'> {
  readonly name?: QualifiedName;
  readonly ifNotExists: boolean;
  readonly unique: boolean;
  readonly table: QualifiedName;
  readonly columns: readonly { readonly column: Identifier; readonly descending: boolean }[];
  /** Tuning words that mean nothing here, such as `concurrently`. Each deserves a warning. */
  readonly ignored: readonly Identifier[];
}

export interface CreateView extends Node<'createView'> {
  readonly name: QualifiedName;
  readonly ifNotExists: boolean;
  readonly orReplace: boolean;
  /** Empty if no list is written. */
  readonly columns: readonly Identifier[];
  readonly query: Query;
}

/** An AFTER trigger. The parser has checked that the event has the rows that the aliases name. */
export interface CreateTrigger extends Node<'createTrigger'> {
  readonly name: QualifiedName;
  readonly ifNotExists: boolean;
  readonly event: 'insert' | 'update' | 'delete';
  /** For UPDATE OF. Empty means any column. */
  readonly columns: readonly Identifier[];
  readonly table: QualifiedName;
  readonly oldAlias?: string;
  readonly newAlias?: string;
  readonly forEachRow: boolean;
  readonly when?: Expression;
  readonly body: WriteStatement | Call | Query;
}

export interface CreateRoutine extends Node<'createFunction' | 'createProcedure'> {
  readonly name: QualifiedName;
  readonly ifNotExists: boolean;
  readonly orReplace: boolean;
  readonly parameters: readonly RoutineParameter[];
  /** Present exactly for a function. */
  readonly returns?: SqlType;
  readonly returnsNullOnNullInput: boolean;
  readonly externalName: string;
  /** Words that mean nothing here, such as `deterministic`. Each deserves a warning. */
  readonly ignored: readonly Identifier[];
}

export interface RoutineParameter extends Node<'routineParameter'> {
  readonly name?: string;
  /** Always `in` for a function. */
  readonly mode: 'in' | 'out' | 'inout';
  readonly type: SqlType;
}

export interface Comment extends Node<'comment'> {
  readonly object: 'table' | 'view' | 'column' | 'index' | 'function' | 'procedure';
  /** For a column, its table or view. */
  readonly name: QualifiedName;
  /** Present exactly for a column. */
  readonly column?: Identifier;
  /** Empty for NULL, which removes the comment. */
  readonly text: string;
}

export type ObjectKind =
  'table' | 'index' | 'view' | 'schema' | 'trigger' | 'function' | 'procedure' | 'listener' | 'diskStore' | 'hdfsStore';

export interface Drop extends Node<'drop'> {
  readonly object: ObjectKind;
  /** Schemas, listeners and stores have no `schema`. */
  readonly names: readonly QualifiedName[];
  readonly ifExists: boolean;
  readonly cascade: boolean;
  /** PostgreSQL's `DROP TRIGGER name ON table`. */
  readonly table?: QualifiedName;
}
