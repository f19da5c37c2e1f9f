import type { ChangeEvent, ListenerContext } from './async-event-listener.js';
import type { EventShape } from './queue/event-shape.js';

/** An event as the server's own listeners get it. In a persistent queue, (`stamp`, `ordinal`) only ever rises. */
export type DescribedEvent = ChangeEvent & {
  /** The table's columns in order, with their types. One object for as long as the table stays the same. */
  readonly shape: EventShape;
  /** The transaction's reading of the hybrid clock. */
  readonly stamp: number;
  /** The change's position in its transaction. */
  readonly ordinal: number;
};

export interface BuiltInContext extends ListenerContext {
  /**
   * For a listener that `defersAcknowledgement`: every batch that it has accepted so far may leave the queue.
   * With 'earlier batches', a batch that is in hand is not covered.
   */
  acknowledge(only?: 'earlier batches'): void;
}

/** The default export of a module of the server's own. It runs on a thread, as any `AsyncEventListener` does. */
export interface BuiltInListener {
  /**
   * Accepted batches stay queued until `context.acknowledge()`. Those that a thread has not acknowledged when it
   * ends come again, as possible duplicates. Called inside `processEvents`, it covers the batch in hand too.
   */
  readonly defersAcknowledgement?: boolean;
  /** Called by CREATE and START on an instance of its own. A throw fails the statement with its message. */
  checkParams?(params: string): void;
  init?(params: string, context: BuiltInContext): void | Promise<void>;
  start?(): void | Promise<void>;
  processEvents(events: DescribedEvent[]): boolean | Promise<boolean>;
  /**
   * Someone is waiting for the queue to empty, and all that they wait for has been accepted: acknowledge it now.
   * It is called between batches. After a throw it is called again.
   */
  flush?(): void | Promise<void>;
  close?(): void | Promise<void>;
}
