import type { SqlError } from '../../sql/sql-error.js';
import type { MemoryAccount } from '../../storage/memory/memory-account.js';
import type { RowVersions } from '../../storage/table/row-versions.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { ReadPoint } from '../../storage/versions/snapshot.js';
import type { Timeline } from '../../storage/versions/timeline.js';
import type { Version, VersionOwner } from '../../storage/versions/version.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Task } from '../execution/task.js';
import { ChangeLog } from './change-log.js';
import type { CommitWrites } from './change-record.js';
import type { GateShare } from './gate-shares.js';

export type Isolation = 'read committed' | 'repeatable read';

/** Something other than a row that a transaction changed or took. Only `write` and `share` may throw. */
export interface Effect {
  /** Makes the transaction's last changes. It must not fail or wait. */
  beforeCommit?(): void;
  /** Adds to the commit's writes, or refuses it. It is not called for a transaction that changed nothing else. */
  write?(writes: CommitWrites): void;
  /** In a cluster, adds to the transaction's log in each attempt at its commit, or refuses that. */
  readonly share?: (transaction: Transaction) => Task;
  /** Tells an effect that a transaction must have only once. */
  readonly subject?: string;
  commit?(): void;
  undo?(): void;
}

/** A place to roll back to. */
export interface Mark {
  readonly command: number;
  readonly versionCount: number;
  readonly changeCount: number;
  readonly effectCount: number;
  readonly catalog: Catalog | null;
}

const START: Mark = { command: 0, versionCount: 0, changeCount: 0, effectCount: 0, catalog: null };

let lastId = 0;

export function versionsOf(version: Version): RowVersions {
  return version.home as RowVersions;
}

/** What one transaction has done so far, and how to take it back. The `Committer` makes it last. */
export class Transaction implements VersionOwner {
  readonly id = ++lastId;
  startMicros = Date.now() * 1000;
  /** The number of its latest statement. */
  command = 0;
  /** How many commits its client takes it for. Only a series has more than one. */
  commitCount = 1;
  /** Under REPEATABLE READ, what all of its statements read. */
  point: ReadPoint | null = null;
  /** The catalog with its own DDL, if it has run any. */
  catalog: Catalog | null = null;
  readonly versions: Version[] = [];
  readonly changes: ChangeLog;
  readonly effects: Effect[] = [];
  /** The tables that it has opened for writing. */
  readonly stores: TableStore[] = [];
  lastShare: GateShare | null = null;
  waitingFor: Transaction | null = null;
  /** While it is waiting, ends the wait with an error. */
  failWait: ((error: SqlError) => void) | null = null;
  /** Under REPEATABLE READ in a cluster, what all of its statements read. */
  sharedPoint: { release(): void } | null = null;
  private wakers: Set<() => void> | null = null;

  constructor(
    public isolation: Isolation,
    public readOnly: boolean,
    private readonly timeline: Timeline,
    memory: MemoryAccount,
  ) {
    this.changes = new ChangeLog(memory);
  }

  mark(): Mark {
    const { versions, changes, effects, catalog } = this;
    return {
      command: this.command,
      versionCount: versions.length,
      changeCount: changes.length,
      effectCount: effects.length,
      catalog,
    };
  }

  /** Undoes all that came after the mark, and frees the locks that came with it. */
  rollbackTo(mark: Mark): void {
    while (this.versions.length > mark.versionCount) {
      const version = this.versions.pop() as Version;
      versionsOf(version).undo(version);
    }
    while (this.effects.length > mark.effectCount) (this.effects.pop() as Effect).undo?.();
    this.catalog = mark.catalog;
    this.forgetAfter(mark);
  }

  rollback(): void {
    this.releasePoint();
    this.rollbackTo(START);
  }

  /** The last step of a commit, once the versions are published. */
  finish(): void {
    for (const effect of this.effects) effect.commit?.();
    // Setting a length calls into the runtime.
    while (this.versions.length > 0) this.versions.pop();
    while (this.effects.length > 0) this.effects.pop();
    this.catalog = null;
    this.forgetAfter(START);
  }

  releasePoint(): void {
    if (this.point !== null) this.timeline.release(this.point);
    this.point = null;
    this.sharedPoint?.release();
    this.sharedPoint = null;
  }

  /** Calls `wake` once, when this transaction next frees any locks. Returns a function that withdraws the call. */
  onRelease(wake: () => void): () => void {
    this.wakers ??= new Set();
    const { wakers } = this;
    wakers.add(wake);
    return () => wakers.delete(wake);
  }

  private forgetAfter(mark: Mark): void {
    this.changes.truncate(mark.changeCount);
    const { wakers } = this;
    this.wakers = null;
    if (wakers !== null) for (const wake of wakers) wake();
  }
}
