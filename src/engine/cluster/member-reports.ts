import type { Table } from '../catalog/relation.js';
import type { Task } from '../execution/task.js';
import type { LevelChange } from '../memory/memory-levels.js';
import type { DiskFigures, TableFigures } from '../system/storage-figures.js';

/** What a member measures of itself. */
export interface MemberFigures {
  readonly pid: number;
  readonly budgetBytes: number;
  readonly usedBytes: number;
  readonly evictionPercent: number;
  readonly criticalPercent: number;
  readonly cpuMicros: number;
}

export interface MemberReport {
  readonly number: number;
  readonly name: string;
  readonly host: string | null;
  readonly port: number | null;
  /** `unreachable` has its lease, but does not answer this member. */
  readonly state: 'serving' | 'joining' | 'leaving' | 'unreachable' | 'away';
  readonly groups: readonly string[];
  readonly isLeader: boolean;
  readonly isSelf: boolean;
  readonly primaryCount: number;
  readonly copyCount: number;
  /** Null unless it answered. */
  readonly figures: (MemberFigures & { readonly messagesSent: number; readonly messagesReceived: number }) | null;
}

export interface BucketReport {
  readonly table: Table;
  readonly bucket: number;
  /** Null if its primary did not answer. */
  readonly rowCount: number | null;
  readonly primary: string | null;
  readonly spares: readonly string[];
  readonly state: 'ready' | 'moving' | 'lacking copies' | 'offline';
  readonly epoch: number;
}

export interface MemberStorage {
  readonly name: string;
  readonly isSelf: boolean;
  /** For each of the tables that were asked about; null if the member does not have it yet. */
  readonly tables: readonly (TableFigures | null)[];
  readonly disks: readonly DiskFigures[];
}

export interface StorageReport {
  /** Those that answered. */
  readonly members: readonly MemberStorage[];
  /** For each table, with each row counted once. Null if no copy of one of its buckets answered. */
  readonly rowCounts: readonly (number | null)[];
}

/** What an operator can see of a cluster, and do to it. */
export interface ClusterOperator {
  members(): Task<MemberReport[]>;
  buckets(tables: readonly Table[]): Task<BucketReport[]>;
  storage(tables: readonly Table[]): Task<StorageReport>;
  /** On the running members of the groups, or on all if there are none. Returns how many that is. */
  setLevel(change: LevelChange, groups: readonly string[]): Task<number>;
  /** Returns when the buckets have moved. */
  rebalance(): Task;
  /** Gives up for lost the copies of a member that is away. */
  forget(name: string): Task;
  /** Until a member next starts, members that stop keep their buckets. */
  prepareStop(): Task;
  /** Each member writes its part of one moment into a folder of its name inside this one, on its own machine. */
  backUp(folder: string): Task;
}
