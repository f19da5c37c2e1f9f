// What DDL declares, as plain data. The catalog is stored as the JSON of these, so their shapes are
// part of the stored format. Expressions are kept as SQL text, which leaves the tree free to change.
import type { Privilege } from '../../sql/syntax/tree/access.js';
import type { SqlType } from '../../sql/types/sql-type.js';

export interface Identified {
  /** Unique among all objects, and negative for built-in ones. No DDL changes it. */
  readonly objectId: number;
}

export interface Commented {
  readonly comment?: string;
}

export interface ColumnDefinition extends Commented {
  readonly name: string;
  readonly type: SqlType;
  readonly notNull: boolean;
  readonly defaultSql?: string;
  readonly identity?: {
    readonly always: boolean;
    readonly start: string;
    readonly increment: string;
    readonly autoIncrement?: true;
  };
}

export interface IndexDefinition extends Identified, Commented {
  /** Unique among all tables and indexes, and never used again. */
  readonly id: number;
  readonly name: string;
  /** NULL sorts above every value: last when ascending, first when descending. */
  readonly columns: readonly { readonly column: number; readonly descending: boolean }[];
  readonly unique: boolean;
  /** What made the index. The primary key's has the id of its table. */
  readonly origin: 'primaryKey' | 'unique' | 'foreignKey' | 'index';
}

export type ReferentialAction = 'noAction' | 'restrict' | 'cascade' | 'setNull' | 'setDefault';

export interface ForeignKeyDefinition extends Identified {
  readonly name: string;
  readonly columns: readonly number[];
  readonly parent: { readonly schema: string; readonly name: string };
  readonly parentColumns: readonly string[];
  readonly onDelete: ReferentialAction;
  readonly onUpdate: ReferentialAction;
}

export interface TriggerDefinition extends Identified {
  readonly name: string;
  readonly event: 'insert' | 'update' | 'delete';
  /** For UPDATE OF. Empty means any column. */
  readonly columns: readonly string[];
  readonly forEachRow: boolean;
  readonly oldAlias?: string;
  readonly newAlias?: string;
  readonly whenSql?: string;
  readonly statementSql: string;
  readonly searchPath: readonly string[];
}

export type Partitioning =
  | { readonly kind: 'hash'; readonly columns: readonly number[] }
  | { readonly kind: 'rowId' }
  | { readonly kind: 'expression'; readonly sql: string; readonly type: SqlType }
  /** Bounds and values are the text of values of the column's type. A null bound is open. */
  | { readonly kind: 'range'; readonly column: number; readonly ranges: readonly (readonly (string | null)[])[] }
  | { readonly kind: 'list'; readonly column: number; readonly lists: readonly (readonly (string | null)[])[] };

export type Distribution =
  | { readonly kind: 'replicated' }
  | {
      readonly kind: 'partitioned';
      readonly by: Partitioning;
      readonly buckets: number;
      readonly redundancy: number;
      /** How long after a member leaves, and after one joins, lost copies are made again; -1 for never. */
      readonly recoveryDelayMs?: number;
      readonly startupRecoveryDelayMs?: number;
      readonly colocatedWith?: { readonly schema: string; readonly name: string };
    };

export type EvictionLimit =
  | { readonly kind: 'rowCount'; readonly maxRows: number }
  | { readonly kind: 'memorySize'; readonly maxBytes: number }
  | { readonly kind: 'heapPercent' };

/** A pass starts at `startMs`, in milliseconds since 1970, and every `everyMs` after it. */
export interface EvictionSchedule {
  readonly startMs: number;
  readonly everyMs: number;
}

/** HDFSSTORE (store) [WRITEONLY]. */
export interface TableArchive {
  readonly store: string;
  readonly writeOnly: boolean;
  /** The URL of its folder. */
  readonly location: string;
  /** Tells its files from those of an earlier table in that folder. TRUNCATE starts a new series. */
  readonly series: string;
  /** The one of the table's `listeners` that writes the files. */
  readonly queue: string;
}

/** The module that a table asks for a primary key that it lacks. */
export interface LoaderDefinition {
  /** Tells a loader from an earlier one of the same table. */
  readonly id: number;
  readonly moduleName: string;
  readonly params: string;
  readonly timeoutMs: number;
}

export interface TableDefinition extends Identified, Commented {
  /** Names the table's rows on disk. Rewriting the table gives it a new id. */
  readonly id: number;
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly ColumnDefinition[];
  /** The primary key's index, if there is one, comes first. */
  readonly indexes: readonly IndexDefinition[];
  readonly checks: readonly (Identified & { readonly name: string; readonly sql: string })[];
  readonly foreignKeys: readonly ForeignKeyDefinition[];
  readonly triggers: readonly TriggerDefinition[];
  readonly distribution: Distribution;
  readonly serverGroups: readonly string[];
  readonly eviction?: { readonly limit: EvictionLimit; readonly action: 'destroy' | 'overflow' };
  readonly maxPartBytes?: number;
  /** EVICTION BY CRITERIA. Without a schedule, it is EVICT INCOMING. */
  readonly criteria?: { readonly sql: string; readonly schedule?: EvictionSchedule };
  readonly expiry?: {
    readonly entryLifeMs?: number;
    readonly entryIdleMs?: number;
    readonly tableLifeMs?: number;
    readonly tableIdleMs?: number;
  };
  readonly persistent: boolean;
  readonly asynchronous?: boolean;
  /** Where it persists or overflows; the default store if absent. */
  readonly diskStore?: string;
  readonly listeners: readonly string[];
  readonly archive?: TableArchive;
  readonly loader?: LoaderDefinition;
  /** Set if it is a listener's queue in a cluster: that listener's id. No name finds such a table. */
  readonly queueOf?: number;
}

/** A table, view or function that a stored statement uses. */
export interface Dependency {
  readonly kind: 'relation' | 'routine';
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly string[];
}

export interface ViewDefinition extends Identified, Commented {
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly (Commented & { readonly name: string; readonly type: SqlType })[];
  /** The query with each `*` spelled out and each relation qualified, so later DDL cannot change its meaning. */
  readonly sql: string;
  readonly dependencies: readonly Dependency[];
}

export interface RoutineDefinition extends Identified, Commented {
  readonly kind: 'function' | 'procedure';
  readonly schema: string;
  readonly name: string;
  readonly parameters: readonly {
    readonly name: string;
    readonly mode: 'in' | 'out' | 'inout';
    readonly type: SqlType;
  }[];
  readonly returns?: SqlType;
  readonly returnsNullOnNullInput: boolean;
  readonly externalName: string;
}

export interface ListenerDefinition {
  /** Tells a listener from an earlier one of the same name. */
  readonly id: number;
  readonly name: string;
  /** Null if clients subscribe to it instead. */
  readonly moduleName: string | null;
  readonly initParams: string;
  readonly batchSize: number;
  readonly batchTimeIntervalMs: number;
  readonly maxQueueBytes: number;
  readonly serverGroups: readonly string[];
  readonly started: boolean;
  /** The queue is written with each commit that adds to it. If it is `synchronous`, the commit waits for that. */
  readonly persistence?: 'synchronous' | 'asynchronous';
  /** Where the queue persists or overflows; the default store if absent. */
  readonly diskStore?: string;
  readonly conflates?: boolean;
  /** An event that has waited this long is logged as late. */
  readonly alertThresholdMs?: number;
  /** How long one call of the listener may take; without limit if absent. */
  readonly timeoutMs?: number;
  /** Set if the queue is part of another object, such as "HDFS store logs". SQL cannot name such a listener. */
  readonly owner?: string;
}

export interface DiskStoreDefinition {
  readonly id: number;
  readonly name: string;
  /** As written. The store has a folder of its own inside it. */
  readonly dir?: string;
  readonly maxBytes?: number;
  readonly timeIntervalMs?: number;
  readonly queueSize?: number;
}

export interface ArchiveStoreDefinition {
  readonly name: string;
  /** The URL of HOMEDIR under NAMENODE. */
  readonly location: string;
  readonly batchBytes: number;
  readonly batchTimeIntervalMs: number;
  readonly maxWriteOnlyFileBytes: number;
  readonly rolloverIntervalMs: number;
}

/** The version of the records of users and grants. */
export const ACCESS_FORMAT = 1;

export interface UserDefinition extends Identified {
  readonly format: number;
  readonly name: string;
  readonly admin: boolean;
  /** A SCRAM-SHA-256 verifier, as PostgreSQL writes one. */
  readonly verifier: string;
}

/** `own` is had by making an object, and cannot be granted. */
export type Right = Privilege | 'own';

export interface GrantsDefinition {
  readonly format: number;
  /** A user's name, or `public`. */
  readonly grantee: string;
  /** By an object's `objectId`, or by `schema/` and a schema's name. */
  readonly rights: Readonly<Record<string, readonly Right[]>>;
}

/** The positions of the primary key's columns; none if the table has no key. */
export function primaryKeyColumns(table: TableDefinition): number[] {
  const first = table.indexes[0];
  return first?.origin === 'primaryKey' ? first.columns.map(({ column }) => column) : [];
}

/** Whether rows that have left the table are still found in its archive. */
export function readsArchive({ archive }: TableDefinition): boolean {
  return archive?.writeOnly === false;
}
