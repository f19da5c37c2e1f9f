import type { Table } from '../catalog/relation.js';
import type { Task } from '../execution/task.js';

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

/** What an operator can see of a cluster, and do to it. */
export interface ClusterOperator {
  members(): Task<MemberReport[]>;
  buckets(tables: readonly Table[]): Task<BucketReport[]>;
  /** Returns when the buckets have moved. */
  rebalance(): Task;
  /** Gives up for lost the copies of a member that is away. */
  forget(name: string): Task;
  /** Until a member next starts, members that stop keep their buckets. */
  prepareStop(): Task;
  /** Each member writes its part of one moment into a folder of its name inside this one, on its own machine. */
  backUp(folder: string): Task;
}
