// What members ask of each other. Changing any of it needs a new version in the links' handshake.
import type { PlanRecipe } from '../../engine/cluster/fragment.js';
import type { MemberReport, MemberStorage } from '../../engine/cluster/member-reports.js';
import type { CatalogDifference } from '../../engine/ddl/adopt-catalog.js';
import type { Bindings } from '../../engine/execution/execution.js';
import type { LevelChange } from '../../engine/memory/memory-levels.js';
import type { MaybePromise } from '../../engine/session/connection.js';
import type { LockRequest } from '../../engine/transactions/advisory-locks.js';
import type { Notice } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import type { TableTimes } from '../../storage/table/table-counters.js';
import type { RowUse } from '../../storage/table/use-recorder.js';
import type { ClusterImage } from '../backup/cluster-image.js';
import type { DONE_NO_HURRY, Link } from '../links/link.js';
import type { QueueBody, QueueRequest } from '../queues/queue-methods.js';
import type { Attempt } from '../transactions/attempt.js';
import type { CopyChange } from '../writes/copy-changes.js';
import type { OperationResult, RowOperation } from '../writes/row-operations.js';
import type { Caller } from './caller.js';

/** What another member needs to know of a client's session. */
export interface SessionFacts {
  readonly user: string;
  readonly database: string;
  readonly timeZone: string;
  readonly lockTimeoutMs: number;
  readonly startMicros: number;
}

/** One piece of a transaction's work on a member. The first step of a branch opens it. */
export interface Step {
  readonly branch: number;
  readonly step: number;
  readonly opens?: { readonly transaction: string; readonly session: SessionFacts };
  readonly lockTimeoutMs: number;
  /** The sender's view and catalog. The step waits until this member's are as new. */
  readonly revision: number;
  readonly catalogVersion: number;
}

/** A snapshot that the sender has pinned on this member. */
export interface PinnedStamp {
  readonly pin: number;
  readonly stamp: number;
}

export interface OperationsRequest {
  readonly table: number;
  readonly buckets: readonly number[];
  readonly command: number;
  /** Under REPEATABLE READ. */
  readonly snapshot: PinnedStamp | null;
  readonly operations: readonly RowOperation[];
}

export interface ReadRequest {
  readonly stream: number;
  readonly revision: number;
  readonly catalogVersion: number;
  readonly buckets: readonly number[];
  /** The transaction's branch here, whose changes the read sees. */
  readonly branch: number | null;
  readonly command: number;
  /** Null if this member is to choose the snapshot. */
  readonly snapshot: PinnedStamp | null;
  readonly session: SessionFacts;
  readonly source:
    | { readonly table: number }
    | {
        readonly plan: number;
        /** Left out once this member has been sent it. */
        readonly recipe: PlanRecipe | null;
        readonly fragment: number;
        readonly outer: Row;
        readonly columns: readonly number[];
        readonly bindings: Bindings;
      };
}

export interface PageReply {
  readonly rows: Row[];
  readonly isLast: boolean;
  readonly notices: readonly Notice[];
}

/** `pending` is the coordinator's word that it is still at work. `forgotten` comes from a member that has restarted since. */
export type AttemptState = 'pending' | 'prepared' | 'absent' | 'forgotten' | { readonly stamp: number | null };

export interface Methods {
  pin(body: { id: number; revision: number; tables: readonly number[] | null }): null;
  unpin(body: { id: number }): null;
  /** Null if the plan is not known here. */
  read(body: ReadRequest): PageReply | null;
  /** Rows for a copy that is being filled. They stay locked until the next page is asked for. */
  offer(body: {
    stream: number;
    revision: number;
    catalogVersion: number;
    table: number;
    buckets: readonly number[];
  }): PageReply;
  more(body: { stream: number }): PageReply;
  close(body: { stream: number }): null;

  operate(body: Step & OperationsRequest): OperationResult[];
  copy(body: Step & { changes: readonly CopyChange[] }): null;
  lockCatalog(body: Step): { nextId: number; version: number };
  claimTables(body: Step & { tables: readonly number[]; seals: boolean }): null;
  adopt(body: Step & { difference: CatalogDifference; nextId: number }): null;
  undo(body: { branch: number; fromStep: number }): null;
  end(body: { branch: number }): null;

  /** Gives the lowest stamp that the commit may have. */
  prepare(body: Step & { attempt: Attempt; changes: readonly CopyChange[] }): number;
  /** These two are answered once the disk has it. */
  commit(body: { attempt: string; stamp: number }): null | typeof DONE_NO_HURRY;
  withdraw(body: { branch: number; attempt: string }): null;
  forget(body: { attempts: readonly string[] }): null;
  inquire(body: { attempt: Attempt; revision: number }): AttemptState;
  inDoubt(body: null): string[];
  /** Pairs of a waiting transaction and the one that it waits for. */
  waits(body: null): [string, string][];

  /** Reads of rows that expire when idle, from their primary. */
  uses(body: { table: number; uses: readonly RowUse[] }): null;
  /** The times of the tables that expire as a whole, by id: the asker's, and in reply this member's. */
  tableTimes(body: readonly [number, TableTimes][]): readonly [number, TableTimes][];

  /** Advisory locks, which the leader keeps. `takeLock` gives false only if it does not wait. */
  takeLock(body: LockRequest & { waits: boolean; timeoutMs: number }): boolean;
  stopWaiting(body: { connectionId: number }): null;
  freeLock(body: LockRequest): null;

  setLevel(body: { change: LevelChange; isTrial: boolean }): null;
  /** Ends the connection of one of these users that holds the catalog's lock, if this member has it. */
  evictHolder(body: { users: readonly string[] }): null;

  /** A backup's steps, in order. The first is answered once no commit that the member coordinates is under way. */
  holdCommits(body: { id: string; folder: string; drainMs: number; revision: number }): null;
  /** `copies` are the buckets, by placement, that the member's snapshot has whole. */
  fixBackup(body: { id: string }): { catalogVersion: number; nextId: number; copies: [number, number[]][] };
  releaseCommits(body: { id: string }): null;
  writeBackup(body: { id: string; image: ClusterImage; takenAt: string }): null;
  endBackup(body: { id: string; discards: boolean }): null;

  /** See `SharedLoads.fetch`. */
  loadRow(body: { catalogVersion: number; table: number; key: Row; stamp: number }): Row | null;

  /** Gives the transaction its stamp in a queue. */
  enterQueue(body: Step & { table: number; isReadBack: boolean }): number;
  /** Gives the row of the queue table that acknowledges the subscriber's batch. */
  acknowledgeBatch(body: Step & { listener: number; subscriber: number; hold: number }): Row;
  askQueue(body: { request: QueueRequest; listener: number; body: QueueBody<QueueRequest> }): unknown;
  /** The subscriber's connection has ended. */
  unsubscribe(body: { subscriber: number }): null;

  /** `rowCounts` are those of each bucket of each of the tables. */
  report(body: { tables: readonly number[] }): {
    figures: NonNullable<MemberReport['figures']>;
    rowCounts: number[][];
    storage: Pick<MemberStorage, 'tables' | 'disks'>;
  };
}

export type Method = keyof Methods;
export type BodyOf<M extends Method> = Parameters<Methods[M]>[0];
export type ReplyOf<M extends Method> = ReturnType<Methods[M]>;
export type Handlers<M extends Method = Method> = {
  readonly [Name in M]: (caller: Caller, body: BodyOf<Name>) => MaybePromise<ReplyOf<Name>>;
};

export function ask<M extends Method>(link: Link, method: M, body: BodyOf<M>): Promise<ReplyOf<M>> {
  return link.request(method, body) as Promise<ReplyOf<M>>;
}

export function tell<M extends Method>(link: Link, method: M, body: BodyOf<M>, canWait = false): void {
  link.notify(method, body, canWait);
}
