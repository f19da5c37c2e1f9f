// What a cluster keeps in etcd. This is a stored format: docs/storage-format.md describes it.
export const CLUSTER_FORMAT = 1;

export interface ClusterRecord {
  readonly format: number;
  readonly id: string;
  /** The backup that it was started from, if any. */
  readonly backupId?: string;
  /** The other keys are still being written from that backup. */
  readonly isBeingFilled?: true;
}

/** The last member number and the last incarnation that were handed out. Neither is used twice. */
export interface JoinCounts {
  readonly member: number;
  readonly incarnation: number;
}

/** It lasts until an operator has the member forgotten. */
export interface KnownMember {
  readonly name: string;
  /** The id of its data folder. */
  readonly folderId: string;
  readonly groups: readonly string[];
  readonly host: string;
}

/** It lasts as long as the member's lease. */
export interface LiveMember {
  readonly number: number;
  /** Tells this stay in the cluster from the member's earlier ones. */
  readonly incarnation: number;
  readonly host: string;
  readonly linkPort: number;
  /** Null until it accepts clients. */
  readonly clientPort: number | null;
  readonly groups: readonly string[];
  readonly pid: number;
  readonly isReturning: boolean;
  readonly isLeaving: boolean;
  /** Set while there are any: the incarnations that it cannot reach, and those that it knows cannot reach it. */
  readonly cuts?: { readonly unreachable: readonly number[]; readonly accusers: readonly number[] };
}

/** The end of a commit that some of its members have not heard of. */
export interface OutcomeRecord {
  readonly isCommitted: boolean;
  /** Null if it was committed without its coordinator, whose stamp is then not known. */
  readonly stamp: number | null;
  readonly members: readonly number[];
}

/** Every member watches the keys under `watched`. */
export class ClusterKeys {
  readonly watched: string;
  readonly identities: string;

  constructor(clusterName: string) {
    this.watched = `/gridd/${clusterName}/state/`;
    this.identities = `/gridd/${clusterName}/identity/`;
  }

  of(kind: 'cluster' | 'joins' | 'catalog' | 'stopping'): string;
  of(kind: 'known' | 'live' | 'placement' | 'outcome', id: number | string): string;
  of(kind: string, id?: number | string): string {
    return id === undefined ? this.watched + kind : `${this.watched}${kind}/${id}`;
  }
}

export function parseRecord<T>({ value }: { readonly value: Buffer }): T {
  return JSON.parse(value.toString()) as T;
}
