import type { ListenerDefinition } from './catalog/definitions.js';
import type { ChangeConsumer } from './transactions/change-record.js';

export interface ListenerStatus {
  readonly state: 'stopped' | 'starting' | 'running' | 'retrying';
  readonly queuedEvents: number;
  readonly queuedBytes: number;
  readonly deliveredEvents: number;
  readonly lastError: string | null;
}

/** The engine's whole knowledge of listeners. A change goes to those that its table names. */
export interface ListenerHost extends ChangeConsumer {
  /** Rejects with a `SqlError` if the listener's module is missing or cannot serve as a listener. */
  check(definition: ListenerDefinition): Promise<void>;
  /**
   * Creates, starts, stops and drops listeners to match. Called at start-up and when DDL commits,
   * before that transaction's own record is published; so `reserve` may meet a name that comes only then.
   */
  configure(definitions: readonly ListenerDefinition[]): void;
  status(name: string): ListenerStatus;
  /** Resolves once all that is queued now has been delivered, or with false after the timeout (0 for none). */
  waitForFlush(name: string, timeoutMs: number): Promise<boolean>;
}
