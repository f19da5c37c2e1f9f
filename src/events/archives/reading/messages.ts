// What the main thread and a table's reader thread say to each other.
import type { Int64 } from '../../../sql/types/value.js';
import type { EventBlock } from '../../queue/event-block.js';
import type { EventShape } from '../../queue/event-shape.js';

export interface SoughtKey {
  readonly text: string;
  /** The key's first value, if that is a number. */
  readonly first: Int64 | null;
}

/** What has happened to the queue since the last request. */
export interface QueueNews {
  /** Events before this one are in files. */
  readonly headEvent: number;
  readonly blocks: readonly (EventBlock & { readonly firstEvent: number })[];
  readonly shapes: readonly EventShape[];
}

export type Question =
  | { readonly kind: 'find'; readonly keys: readonly SoughtKey[] }
  /** The queued changes, and the names of the files that have the rest. */
  | { readonly kind: 'recent' }
  | { readonly kind: 'group'; readonly file: string; readonly groupsFromEnd: number };

/** The columns in which rows are wanted. */
export type Layout = Pick<EventShape, 'columns' | 'keyColumns'>;

export interface ArchiveRequest {
  readonly tableName: string;
  readonly question: Question;
  readonly layout: Layout;
  readonly throughStamp: number;
}

export interface ReadRequest extends Omit<ArchiveRequest, 'tableName'> {
  readonly id: number;
  /** In a cluster, stamps up to `throughStamp` whose changes were committed after it. */
  readonly unseen: readonly number[];
  readonly news: QueueNews;
}

/** Whether a request is to see the changes that have a stamp. */
export type Sight = (stamp: number) => boolean;

export interface Answer {
  /** See `packChanges`. */
  readonly changes: Uint8Array;
  /** Newest first. */
  readonly files?: readonly string[];
  readonly groupCount?: number;
}

export type ReadReply = { readonly id: number } & ({ readonly answer: Answer } | { readonly failure: string });
