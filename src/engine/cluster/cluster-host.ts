import type { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import type { Table } from '../catalog/relation.js';
import type { CatalogChange } from '../ddl/catalog-change.js';
import type { Execution } from '../execution/execution.js';
import type { LockedRow } from '../execution/execution-context.js';
import type { Emit } from '../execution/plan.js';
import type { BoundPlan } from '../execution/run-plan.js';
import type { StatementScope } from '../execution/statement-scope.js';
import type { Task } from '../execution/task.js';
import type { QueueAccess } from '../queue-access.js';
import type { SharedLocks } from '../transactions/advisory-locks.js';
import type { Transaction } from '../transactions/transaction.js';
import type { TableRules } from '../writes/table-rules.js';
import type { FragmentCall, FragmentSource } from './fragment.js';
import type { ClusterOperator } from './member-reports.js';
import type { RoutedWriter } from './routed-writer.js';

export interface ClientAddress {
  readonly host: string;
  readonly port: number;
}

/** DDL runs on one member, and the others adopt the definitions that it made, in the same transaction. */
export interface SharedCatalog {
  /** Takes the catalog's lock on every member. */
  lock(execution: Execution): Task;
  /** Shuts writers out of the tables on every member, until the transaction ends. */
  claim(execution: Execution, tables: readonly Table[]): Task;
  /** Adds to a statement's DDL what a cluster needs beside it: the tables of listeners' queues. */
  complete(change: CatalogChange): void;
  /** Gives every member the transaction's catalog as it is now. */
  publish(execution: Execution): Task;
  /** Has the other members end a connection of one of these users, if it holds the catalog's lock. */
  evictHolder(users: readonly string[]): void;
}

/** Identity values are handed to members in blocks. */
export interface SharedIdentities {
  /** Once it has returned, and until the next yield, each identity column can give this many values. */
  reserve(table: Table, count: number): Task;
  /** Brings this member's counters and the cluster's level with whichever has come further. */
  level(table: Table): Task;
  /** Tells the cluster of values that statements gave, if they have taken a counter past its block. */
  passOn(table: Table): Task;
}

/** Calls of loaders, for tables whose primary key does not say which member should make them. */
export interface SharedLoads {
  isMissedEverywhere(table: Table): boolean;
  /** The loader's row for a key that a snapshot with this stamp lacks. All members that ask share one call. */
  fetch(table: Table, key: Row, stamp: number): Promise<Row | null>;
}

/** What the engine asks of the cluster that it is a member of. */
export interface ClusterHost {
  readonly catalog: SharedCatalog;
  readonly identities: SharedIdentities;
  readonly operator: ClusterOperator;
  readonly locks: SharedLocks;
  readonly queues: QueueAccess;
  readonly loads: SharedLoads;
  /** Where clients reach this member. */
  readonly address: ClientAddress;
  /** It rises whenever a bucket's owner or a member's address changes. */
  readonly mapVersion: number;
  /** What a client is told of a failure. A member that may have missed DDL does not say that something is missing. */
  vouchFor(failure: SqlError): SqlError;
  /** About how many rows the table has on all members together, not counting spare copies. */
  estimateRows(table: Table): number;
  /** As the engine's `runPlan`. It runs the statement again if members change under it before it has given a row. */
  runPlan(scope: StatementScope, transaction: Transaction, bound: BoundPlan, emit: Emit, depth: number): Task<number>;
  openFragment(execution: Execution, call: FragmentCall): FragmentSource[];
  /** Every row of a claimed table, hidden columns too. */
  readTable(execution: Execution, table: Table): FragmentSource[];
  writer(execution: Execution, rules: TableRules): RoutedWriter;
  /** As `ExecutionContext.lockRow`, for a stored row as the snapshot saw it. */
  lockRow(execution: Execution, table: Table, row: Row, wait: 'wait' | 'nowait' | 'skip'): Task<LockedRow | null>;
  /** For each key, whether a row starts with it in the index. It waits for transactions that could change that. */
  hasKeys(execution: Execution, table: Table, indexId: number, keys: readonly Row[]): Task<boolean[]>;
  /** For each bucket, where clients reach its primary; null while it has none. */
  bucketOwners(table: Table): { readonly version: number; readonly owners: (ClientAddress | null)[] };
  addresses(): ClientAddress[];
}
