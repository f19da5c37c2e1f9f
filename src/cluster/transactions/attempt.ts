/** The buckets of one table that a commit changes, with the epoch that its coordinator knew for each. */
export interface TableWrite {
  readonly table: number;
  readonly placement: number;
  readonly buckets: readonly number[];
  readonly epochs: readonly number[];
}

export interface Incarnation {
  readonly member: number;
  readonly incarnation: number;
}

/**
 * One try at committing a transaction. It has committed once all of its members have prepared it, unless etcd has an
 * outcome that says otherwise. This is part of the stored format.
 */
export interface Attempt {
  readonly id: string;
  readonly coordinator: Incarnation;
  readonly members: readonly Incarnation[];
  readonly writes: readonly TableWrite[];
  /** Every member has it on disk before it says that it is prepared. */
  readonly isDurable: boolean;
  /** The coordinator prepared it before any other member was asked to. */
  readonly isCoordinatorFirst: boolean;
  /** Set for DDL, which commits only by the write to etcd that makes this the catalog's version. */
  readonly catalogVersion: number | null;
}

export function membersOf({ members }: Attempt): number[] {
  return members.map(({ member }) => member);
}

/** Its one member commits it at once, with no second phase. */
export function isAlone({ members, catalogVersion }: Attempt): boolean {
  return members.length === 1 && catalogVersion === null;
}
