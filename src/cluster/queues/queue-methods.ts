// What members ask of a queue's primary. A listener is named by its id, and a subscriber by its connection's.
import type { RelayedRequest } from '../../engine/cluster/shared-queues.js';
import type { QueuedEvent, QueueStatus } from '../../engine/listener-host.js';
import type { AllowedTables, TakenBatch } from '../../engine/queue-access.js';

interface OfSubscriber {
  readonly subscriber: number;
}

/** Each request also has the `listener`. */
export interface QueueRequests {
  queueStatus(body: object): QueueStatus;
  firstBatch(body: object): QueuedEvent[];
  flushQueue(body: { timeoutMs: number }): boolean;
  setAside(body: object): number;
  takeBatch(body: OfSubscriber & { allowed: AllowedTables; timeoutMs: number }): TakenBatch;
  /** Gives the subscriber's hold on its batch, and fails if it has none. */
  checkBatch(body: OfSubscriber): number;
  rejectBatch(body: OfSubscriber & { reason: string }): null;
  askArchive(body: { request: RelayedRequest }): unknown;
}

export type QueueRequest = keyof QueueRequests;
export type QueueBody<R extends QueueRequest> = Parameters<QueueRequests[R]>[0];
export type QueueReply<R extends QueueRequest> = ReturnType<QueueRequests[R]>;
