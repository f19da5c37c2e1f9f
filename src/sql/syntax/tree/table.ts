import type { SqlType } from '../../types/sql-type.js';
import type { Expression } from './expression.js';
import type { Identifier, Node, QualifiedName } from './node.js';
import type { Query } from './query.js';
import type { EvictionFrequency, TableClauses } from './table-clauses.js';

export interface CreateTable extends Node<'createTable'> {
  readonly name: QualifiedName;
  readonly ifNotExists: boolean;
  /** Empty exactly when there is an `as`. */
  readonly columns: readonly ColumnDeclaration[];
  /** Those written on a column too, in the order of the text. */
  readonly constraints: readonly Constraint[];
  readonly as?: { readonly columns: readonly Identifier[]; readonly query: Query; readonly withData: boolean };
  readonly clauses: TableClauses;
}

export interface ColumnDeclaration extends Node<'columnDeclaration'> {
  readonly name: string;
  /** Never an array. */
  readonly type: SqlType;
  /** Written NOT NULL, or an identity. A primary key does not set it. */
  readonly notNull: boolean;
  /** Never together with `identity`. */
  readonly default?: Expression;
  /** SERIAL is an identity that is not `always`. */
  readonly identity?: Identity;
}

export interface Identity {
  readonly always: boolean;
  /** Decimal integers with an optional minus sign. The increment is not 0. */
  readonly start: string;
  readonly increment: string;
  /** An inserted NULL takes the next value too, and values continue after any that a statement gives. */
  readonly autoIncrement?: true;
}

export type Constraint = KeyConstraint | CheckConstraint | ForeignKeyConstraint;

export interface KeyConstraint extends Node<'primaryKey' | 'unique'> {
  readonly name?: string;
  readonly columns: readonly Identifier[];
}

export interface CheckConstraint extends Node<'check'> {
  readonly name?: string;
  readonly condition: Expression;
}

export type ReferentialAction = 'noAction' | 'restrict' | 'cascade' | 'setNull' | 'setDefault';

export interface ForeignKeyConstraint extends Node<'foreignKey'> {
  readonly name?: string;
  readonly columns: readonly Identifier[];
  readonly parent: QualifiedName;
  /** Empty for the parent's primary key. */
  readonly parentColumns: readonly Identifier[];
  readonly onDelete: ReferentialAction;
  readonly onUpdate: ReferentialAction;
}

/** Derby's RENAME TABLE and RENAME COLUMN statements come out as this too. */
export interface AlterTable extends Node<'alterTable'> {
  readonly name: QualifiedName;
  readonly ifExists: boolean;
  readonly actions: readonly AlterAction[];
}

export type AlterAction =
  | AddColumn
  | (Node<'dropColumn'> & { readonly column: Identifier; readonly ifExists: boolean; readonly cascade: boolean })
  | (Node<'renameColumn'> & { readonly column: Identifier; readonly to: Identifier })
  | (Node<'renameTable'> & { readonly to: Identifier })
  | (Node<'addConstraint'> & { readonly constraint: Constraint })
  | (Node<'dropConstraint'> & { readonly name: Identifier; readonly ifExists: boolean; readonly cascade: boolean })
  | (Node<'dropPrimaryKey'> & { readonly cascade: boolean })
  /** Without `default`, DROP DEFAULT. */
  | (Node<'setDefault'> & { readonly column: Identifier; readonly default?: Expression })
  | (Node<'setNotNull'> & { readonly column: Identifier; readonly notNull: boolean })
  | (Node<'setType'> & { readonly column: Identifier; readonly type: SqlType; readonly using?: Expression })
  /** The column continues from `start`, or after its largest value if that is further on. */
  | (Node<'setAutoIncrement'> & { readonly column: Identifier; readonly start: string })
  /** Rows or megabytes, whichever the table's limit counts. */
  | (Node<'setEvictionMaxSize'> & { readonly size: number })
  | (Node<'setEvictionFrequency'> & { readonly frequency: EvictionFrequency })
  | (Node<'setListeners'> & { readonly listeners: readonly Identifier[] });

export interface AddColumn extends Node<'addColumn'> {
  readonly ifNotExists: boolean;
  readonly column: ColumnDeclaration;
  readonly constraints: readonly Constraint[];
}

export interface Truncate extends Node<'truncate'> {
  readonly tables: readonly QualifiedName[];
  readonly restartIdentity: boolean;
  readonly cascade: boolean;
}
