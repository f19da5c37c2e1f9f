import { NONE } from '../rows/row-store.js';

/** A transaction, as far as storage knows it. */
export interface VersionOwner {
  readonly id: number;
}

/** The table that a version belongs to, as far as the timeline knows it. */
export interface VersionHome {
  /** The table's commits wait for the disk, so its versions go by durable stamps. */
  readonly durable: boolean;
  /** Forgets a committed version that no snapshot needs. */
  purge(version: Version): void;
}

/** What a version is reckoned to cost on the JavaScript heap. */
export const VERSION_BYTES = 200;

/**
 * The rows that share one version: new rows, or deletes of rows that had no version, all from one statement.
 * A large load or delete thus costs four bytes a row. A row that changes again first gets a version of its own.
 */
export class VersionRun {
  count = 0;
  /** How many of the rows are in each bucket. */
  readonly rowsByBucket = new Map<number, number>();
  /** The versions that rows have taken for their own, which share the run's fate until it is kept or purged. */
  detached: Version[] | null = [];

  constructor(readonly slots: Int32Array) {}
}

/**
 * One change to a row, and how to undo it. The row's newest values are in place; its versions chain
 * from newest to oldest. An uncommitted version is also the row's lock.
 */
export class Version {
  /** The version's number in its table, which the row's version column holds. */
  id = 0;
  /** The shadow slot with the row's earlier values, where the change wrote over them. */
  before: number = NONE;
  /** `before` has entries of its own in some index. */
  isIndexed = false;
  /** Set at commit. */
  stamp: number = Number.POSITIVE_INFINITY;
  older: Version | null = null;
  newer: Version | null = null;
  /** An update of the primary key is a delete and an insert. The delete names the insert. */
  movedTo: Version | null = null;
  /** The version says more than a stamp on disk could, so its row stays in memory until it is purged. */
  isIrreplaceable = false;
  /** It is committed, but the disk does not have it yet. */
  isUnwritten = false;
  /** The row's bucket before and after the change; NONE where the row does not exist. */
  bucketBefore: number = NONE;
  bucketAfter: number = NONE;
  /** How much larger the change made its rows. */
  addedBytes = 0;
  /** What purging the version would free. */
  heldBytes: number = VERSION_BYTES;
  /** Where this is set, `slot` is NONE. */
  run: VersionRun | null = null;
  /** Links in the timeline's queue of committed versions. */
  earlier: Version | null = null;
  later: Version | null = null;

  constructor(
    readonly kind: 'insert' | 'update' | 'delete' | 'lock',
    readonly home: VersionHome,
    readonly slot: number,
    /** Null once committed. */
    public owner: VersionOwner | null,
    /** Which of its owner's statements made the change. */
    readonly command: number,
  ) {}

  /** Whether the version only says when its row began, which a stamp on disk can say as well. */
  get isFirstInsert(): boolean {
    return this.kind === 'insert' && this.before === NONE && !this.isIrreplaceable && !this.isUnwritten;
  }
}
