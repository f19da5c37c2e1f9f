import type { Expression } from './expression.js';
import type { Identifier, Node, QualifiedName } from './node.js';

/**
 * The clauses after a table's columns. The parser refuses one that is repeated, REPLICATE beside PARTITION BY, and a
 * number outside its clause's range. Rules that relate one clause's meaning to another's are the engine's.
 */
export interface TableClauses {
  readonly distribution?: Node<'replicate'> | PartitionClause;
  readonly colocateWith?: QualifiedName;
  readonly redundancy?: NumberClause;
  readonly buckets?: NumberClause;
  readonly maxPartSizeMegabytes?: NumberClause;
  /** This and the next may be -1, for never. */
  readonly recoveryDelayMs?: NumberClause;
  readonly startupRecoveryDelayMs?: NumberClause;
  readonly initialRows?: NumberClause;
  readonly serverGroups?: NameListClause;
  readonly offHeap?: Node<'offHeap'>;
  readonly eviction?: LruEvictionClause;
  readonly evictionByCriteria?: CriteriaEvictionClause;
  /** At most one for each pair of `scope` and `measure`. */
  readonly expirations: readonly ExpireClause[];
  readonly persistent?: PersistentClause;
  readonly hdfsStore?: HdfsStoreClause;
  readonly listeners?: NameListClause;
  /** Tuning words that mean nothing here, such as `fillfactor`. Each deserves a warning. */
  readonly ignored: readonly Identifier[];
}

export interface NumberClause extends Node<'numberClause'> {
  /** A safe integer. */
  readonly value: number;
}

export interface NameListClause extends Node<'nameList'> {
  readonly names: readonly Identifier[];
}

export type PartitionClause =
  | Node<'partitionByPrimaryKey'>
  | (Node<'partitionByColumns'> & { readonly columns: readonly Identifier[] })
  | (Node<'partitionByExpression'> & { readonly expression: Expression })
  | (Node<'partitionByRange'> & { readonly column: Identifier; readonly ranges: readonly PartitionRange[] })
  | (Node<'partitionByList'> & { readonly column: Identifier; readonly lists: readonly (readonly Expression[])[] });

/** An absent bound is open, and is written `-INFINITY` or `INFINITY`. */
export interface PartitionRange extends Node<'partitionRange'> {
  readonly low?: Expression;
  readonly high?: Expression;
}

/** Which disk store, and when to write to it. Both are absent unless written. */
export interface DiskOptions {
  /** As written in its quotes, so its letter case is not folded. */
  readonly diskStore?: string;
  readonly synchronous?: boolean;
}

export interface LruEvictionClause extends Node<'lruEviction'>, DiskOptions {
  readonly limit:
    | (Node<'lruCount'> & { readonly rows: number })
    | (Node<'lruMemorySize'> & { readonly megabytes: number })
    | Node<'lruHeapPercent'>;
  /** `overflow` if no EVICTACTION is written. */
  readonly action: 'destroy' | 'overflow';
}

export interface CriteriaEvictionClause extends Node<'criteriaEviction'> {
  readonly predicate: Expression;
  /** Absent for EVICT INCOMING. */
  readonly frequency?: EvictionFrequency;
}

export interface EvictionFrequency extends Node<'evictionFrequency'> {
  readonly seconds: number;
  readonly start?: Expression;
}

export interface ExpireClause extends Node<'expire'> {
  readonly scope: 'entry' | 'table';
  readonly measure: 'timeToLive' | 'idleTime';
  readonly seconds: number;
}

export interface PersistentClause extends Node<'persistent'>, DiskOptions {}

export interface HdfsStoreClause extends Node<'hdfsStore'> {
  readonly store: Identifier;
  readonly writeOnly: boolean;
}
