// What the main thread and a listener's thread say to each other.
import type { ParameterSet } from '../../engine/session/parameter-binding.js';
import type { SqlErrorDetails } from '../../sql/sql-error.js';
import type { ExternalValue } from '../../sql/types/external-value.js';
import type { EventBlock } from '../queue/event-block.js';
import type { EventShape } from '../queue/event-shape.js';
import type { Failure } from './describe-failure.js';
import type { ListenerModule } from './listener-module.js';

export interface CheckSettings {
  readonly module: ListenerModule;
  readonly initParams: string;
}

export interface ThreadSettings {
  readonly module: ListenerModule;
  readonly initParams: string;
  readonly batchSize: number;
  /** A batch ends with the event that takes its encoded size to this. */
  readonly batchBytes: number;
  readonly batchTimeIntervalMs: number;
  readonly conflates: boolean;
  /** Each batch must wait for a `markBatch`. */
  readonly marksEachBatch: boolean;
  /** Events before this one may have been given to the listener before. */
  readonly seenEnd: number;
  /** Events before this one were queued before the thread began, and are due at once. */
  readonly dueEnd: number;
  /** The memory of a `DeliveryProgress`. The first block begins at its `acknowledgedEnd`. */
  readonly progress: SharedArrayBuffer;
  /** In a cluster; see `DeliveryTerms`. */
  readonly permit: SharedArrayBuffer | undefined;
}

/** The answers to one query are any number of pages, then one `queryDone` or `queryFailed`. */
export type QueryReply =
  | { readonly kind: 'queryPage'; readonly names: readonly string[]; readonly rows: readonly ExternalValue[][] }
  | { readonly kind: 'queryDone'; readonly rowCount: number }
  | {
      readonly kind: 'queryFailed';
      readonly code: string;
      readonly message: string;
      readonly details: SqlErrorDetails;
    };

export type ToThread =
  | { readonly kind: 'events'; readonly block: EventBlock; readonly newShapes: readonly EventShape[] }
  /** Events before `endEvent` are to be acknowledged without waiting for their batch to fill. */
  | { readonly kind: 'flush'; readonly endEvent: number }
  | { readonly kind: 'stop' }
  | QueryReply;

/** Requests are answered in order. */
export type QueryRequest =
  | { readonly kind: 'query'; readonly sql: string; readonly params: ParameterSet; readonly isOfBatch: boolean }
  /** Saves where the next batch ends, and the acknowledgements before it. */
  | { readonly kind: 'markBatch'; readonly acknowledgedEnd: number; readonly endEvent: number }
  /** Commits the statements of a batch, together with the acknowledgement of the events before `endEvent`. */
  | { readonly kind: 'commitBatch'; readonly endEvent: number }
  /** Rolls back the connection's transaction, if one is open. */
  | { readonly kind: 'rollback' };

export type FromThread =
  /** The listener has started, or has accepted a batch that it had failed. */
  | { readonly kind: 'running' }
  /** Worth a look at the shared progress. Sent now and then, not for each batch. */
  | { readonly kind: 'progressed' }
  /** A call failed, and the thread carries on. */
  | { readonly kind: 'failed'; readonly failure: Failure }
  /** The thread is about to exit, because it could not start the listener. */
  | { readonly kind: 'cannotStart'; readonly failure: Failure }
  | { readonly kind: 'log'; readonly level: 'info' | 'warn' | 'error'; readonly message: string }
  | QueryRequest;
