import type { Expression } from './expression.js';
import type { Identifier, Node, QualifiedName } from './node.js';
import type { FromItem, Query, SelectItem, WithClause } from './query.js';

export type WriteStatement = Insert | Update | Delete;

interface Write {
  readonly with?: WithClause;
  readonly table: QualifiedName;
  readonly alias?: string;
  /** Empty without RETURNING. */
  readonly returning: readonly SelectItem[];
}

export interface Insert extends Node<'insert'>, Write {
  /** PUT INTO: a row replaces the one with the same primary key. Never together with `onConflict`. */
  readonly put: boolean;
  /** Empty if no list is written. */
  readonly columns: readonly Identifier[];
  readonly overriding?: 'system' | 'user';
  /** Absent for DEFAULT VALUES. */
  readonly source?: Query;
  readonly onConflict?: OnConflict;
}

/**
 * Has `columns`, `constraint` or neither, which stands for every unique key. With DO UPDATE that is written
 * ON CONFLICT ANY, and the statement may then change one row several times.
 */
export interface OnConflict extends Node<'onConflict'> {
  readonly columns: readonly Identifier[];
  readonly constraint?: Identifier;
  /** Absent for DO NOTHING. */
  readonly update?: { readonly assignments: readonly Assignment[]; readonly where?: Expression };
}

/**
 * `SET (a, b) = (1, 2)` is two assignments. `SET (a, b) = (query)` is two as well, whose values are the subqueries
 * `(SELECT c1 FROM (query) AS r (c1, c2))` and `(SELECT c2 …)`.
 */
export interface Assignment {
  readonly column: Identifier;
  readonly value: Expression;
}

export interface Update extends Node<'update'>, Write {
  readonly assignments: readonly Assignment[];
  readonly from: readonly FromItem[];
  readonly where?: Expression;
}

export interface Delete extends Node<'delete'>, Write {
  /** The items after USING. */
  readonly from: readonly FromItem[];
  readonly where?: Expression;
}
