import type { SqlType } from '../../types/sql-type.js';
import type { Expression } from './expression.js';
import type { Identifier, Node, QualifiedName } from './node.js';
import type { Query } from './query.js';
import type { WriteStatement } from './write.js';

export type IsolationLevel = 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable';

/** Only what is written is present. */
export interface TransactionModes {
  readonly isolation?: IsolationLevel;
  readonly readOnly?: boolean;
}

export type TransactionStatement =
  /** `start`: it is spelled START TRANSACTION, which is then its command tag. */
  | (Node<'begin'> & { readonly start: boolean; readonly modes: TransactionModes })
  | Node<'commit' | 'rollback'>
  | (Node<'savepoint' | 'releaseSavepoint' | 'rollbackToSavepoint'> & { readonly name: string })
  | SetTransaction;

export interface SetTransaction extends Node<'setTransaction'> {
  /** `session` for SET SESSION CHARACTERISTICS and for Derby's SET ISOLATION. */
  readonly scope: 'transaction' | 'session';
  readonly modes: TransactionModes;
}

/** SET TIME ZONE sets `timezone`, SET SCHEMA sets `search_path`, and SET NAMES sets `client_encoding`. */
export interface SetSetting extends Node<'set'> {
  /** In lower case, even if it was quoted. */
  readonly name: string;
  readonly local: boolean;
  /** The text of each item of the list. Empty for DEFAULT. */
  readonly values: readonly string[];
}

export interface ResetOrShow extends Node<'reset' | 'show'> {
  /** In lower case. Absent for ALL. */
  readonly name?: string;
}

export interface Call extends Node<'callProcedure'> {
  readonly name: QualifiedName;
  readonly args: readonly Expression[];
}

export interface Explain extends Node<'explain'> {
  readonly analyze: boolean;
  /** Options that are switched on and mean nothing here, such as `buffers`. Each deserves a warning. */
  readonly ignored: readonly Identifier[];
  readonly statement: Query | WriteStatement;
}

export interface Prepare extends Node<'prepare'> {
  readonly name: string;
  readonly parameterTypes: readonly SqlType[];
  /** The parameters of `statement`, which are not those of the PREPARE itself. */
  readonly parameterCount: number;
  readonly statement: Query | WriteStatement;
}

export interface Execute extends Node<'execute'> {
  readonly name: string;
  readonly args: readonly Expression[];
}

export interface Deallocate extends Node<'deallocate'> {
  /** Absent for ALL. */
  readonly name?: string;
}

/** Upkeep that the grid does not need. Its options are left out. */
export interface Maintenance extends Node<'vacuum' | 'analyze'> {
  readonly tables: readonly QualifiedName[];
}

export type SessionStatement = SetSetting | ResetOrShow | Prepare | Execute | Deallocate | Node<'discardAll'>;
