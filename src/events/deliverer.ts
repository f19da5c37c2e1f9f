import type { ListenerState } from '../engine/listener-host.js';

/** What takes a `Backlog` to its listener: a thread of the server's, or a client that subscribes. */
export interface Deliverer {
  /** Meaningful between `start` and `stop`. */
  readonly state: Exclude<ListenerState, 'stopped'>;
  /** How long the listener has had the batch in hand; 0 if it has none. */
  readonly heldForMs: number;
  start(): void;
  /** No batch begins after this. It resolves once none is in hand; with `atOnce`, that one is not waited for. */
  stop(atOnce: boolean): Promise<void>;
  /** This many events have been queued. */
  arrived(eventCount: number): void;
  /** The backlog's `flushEnd` has risen. */
  hurry(): void;
  /** Brings the backlog up to date with what the listener has done. */
  refresh(): void;
}
