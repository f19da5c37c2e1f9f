// All that a cluster, which stores listeners' queues, and the code that delivers them know of each other.
// Events are numbered from 0 in the order in which one `Delivery` is given them.
import type { ListenerDefinition } from '../catalog/definitions.js';
import type { Change } from '../transactions/change-record.js';
import type { Transaction } from '../transactions/transaction.js';

/** A bounded run of encoded events, with what it takes to read them. */
export interface EventChunk {
  readonly eventCount: number;
  readonly shapes: string;
  readonly bytes: Uint8Array;
}

/** Keeps on every copy of a queue how far its delivery has come. */
export interface QueueLedger {
  /** In the background. */
  acknowledge(endEvent: number): void;
  /** Resolves once the copies know that events before this one, which may be past the last, may have been offered. */
  markOffered(endEvent: number): Promise<void>;
  /** Resolves once the copies have the acknowledgements so far, or that is taking too long. */
  save(): Promise<void>;
  /** Makes a transaction that is about to commit carry an acknowledgement, or refuses it by throwing. */
  acknowledgeWith(transaction: Transaction, endEvent: number): void;
}

export interface DeliveryTerms {
  readonly ledger: QueueLedger;
  /** An earlier delivery may have offered this many of the events. */
  readonly seenCount: number;
  /** One 64-bit cell: the `hrtime` after which no batch may begin, since another member may have taken over. */
  readonly permit: SharedArrayBuffer;
}

/** One member's turn at delivering a queue. */
export interface Delivery {
  /** It has as many events as it can use for now. */
  readonly isFull: boolean;
  /** Takes the next events, less the first `skipped`. Throws if they must overflow and the disk store refuses. */
  add(chunk: EventChunk, skipped: number): void;
  /** From now on the host's methods know the listener, and it runs whenever the catalog says so. */
  begin(): void;
  /** Resolves once no batch is in hand. With `atOnce`, that one is not waited for. */
  end(atOnce: boolean): Promise<void>;
}

/** What a single server left in a persistent queue. */
export interface LeftQueue {
  readonly seenCount: number;
  readonly chunks: Iterable<EventChunk>;
}

/** The part of a `ListenerHost` that only a member of a cluster uses. */
export interface SharedQueueHost {
  /** The events that changes give one listener. Only one call may be under way. */
  encode(name: string, changes: Iterable<Change>, stamp: number): Iterable<EventChunk>;
  /** An earlier delivery of the listener must have ended. */
  openDelivery(definition: ListenerDefinition, terms: DeliveryTerms): Delivery;
  /** Whether a delivery of the listener has begun here, and has not ended. */
  delivers(definition: ListenerDefinition): boolean;
  leftQueue(definition: ListenerDefinition): LeftQueue;
  /** Gives started listeners this long to take the events that they have been given. */
  drain(timeoutMs: number): Promise<void>;
  /** Answers what another member's `archiveReader` has relayed, leaving out the changes that have `unseen` stamps. */
  askArchive(name: string, request: RelayedRequest, unseen: readonly number[]): Promise<unknown>;
}

/** Plain data, of which the cluster needs to know only this. */
export interface RelayedRequest {
  readonly throughStamp: number;
}
