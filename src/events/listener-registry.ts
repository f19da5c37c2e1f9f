import { setTimeout as sleep } from 'node:timers/promises';
import type { ListenerDefinition } from '../engine/catalog/definitions.js';
import type { ListenerHost, ListenerStatus } from '../engine/listener-host.js';
import type { ChangeRecord, Reservation } from '../engine/transactions/change-record.js';
import { SqlError } from '../sql/sql-error.js';
import { type EncodedChanges, encodeChanges } from './queue/encode-changes.js';
import { type ListenerEnvironment, SupervisedListener } from './supervised-listener.js';
import { checkModule } from './thread/check-module.js';
import { findListenerModule } from './thread/listener-module.js';

const COMMIT_POLL_MS = 5;
const MEGABYTE = 1024 * 1024;
/** The room for a listener that is created by the very transaction that writes to it. */
const NEW_LISTENER_ROOM_BYTES = 100 * MEGABYTE;
const NO_RESERVATION: Reservation = { publish(): void {}, abandon(): void {} };
const UNCONFIGURED: ListenerStatus = {
  state: 'stopped',
  queuedEvents: 0,
  queuedBytes: 0,
  deliveredEvents: 0,
  lastError: null,
};

interface Claim {
  readonly name: string;
  readonly listener: SupervisedListener | undefined;
  readonly changes: EncodedChanges;
}

/** The server's listeners by name: keeps them in step with the catalog, and hands each its share of a commit. */
export class ListenerRegistry implements ListenerHost {
  private readonly listeners = new Map<string, SupervisedListener>();
  private readonly discarding = new Set<Promise<void>>();
  private definitions: readonly ListenerDefinition[] = [];
  private openReservations = 0;
  private phase: 'new' | 'open' | 'closed' = 'new';

  constructor(private readonly environment: ListenerEnvironment) {}

  /** Lets listeners start. Until then changes are only queued, and `connect` is not called. */
  open(): void {
    if (this.phase !== 'new') return;
    this.phase = 'open';
    this.configure(this.definitions);
  }

  /** Gives started listeners this long to empty their queues, then stops all. The engine must still be open. */
  async close(drainTimeoutMs: number): Promise<void> {
    const deadlineMs = performance.now() + drainTimeoutMs;
    // A commit whose client has gone may still be on its way to disk.
    while (this.openReservations > 0 && performance.now() < deadlineMs) await sleep(COMMIT_POLL_MS);
    const leftMs = deadlineMs - performance.now();
    const started = [...this.listeners.values()].filter((listener) => listener.status().state !== 'stopped');
    if (leftMs > 0) await Promise.all(started.map((listener) => listener.waitForFlush(leftMs)));
    this.configure([]);
    this.phase = 'closed';
    await Promise.all(this.discarding);
  }

  async check({ moduleName, initParams }: ListenerDefinition): Promise<void> {
    await checkModule(moduleName, findListenerModule(moduleName, this.environment.resolveModule), initParams);
  }

  configure(definitions: readonly ListenerDefinition[]): void {
    if (this.phase === 'closed') return;
    this.definitions = definitions;
    const idsByName = new Map(definitions.map(({ name, id }) => [name, id]));
    for (const [name, listener] of this.listeners) {
      if (idsByName.get(name) === listener.definition.id) continue;
      this.listeners.delete(name);
      const discarded = listener.discard().finally(() => this.discarding.delete(discarded));
      this.discarding.add(discarded);
    }
    for (const definition of definitions) {
      const listener = this.listeners.get(definition.name) ?? new SupervisedListener(definition, this.environment);
      this.listeners.set(definition.name, listener);
      if (definition.started && this.phase === 'open') listener.start();
      else listener.stop();
    }
  }

  reserve(record: ChangeRecord): Reservation {
    // Every claim is made before any room is taken, so a refusal has nothing to undo.
    const claims = listenerNames(record).map((name) => this.claim(name, record));
    if (claims.length === 0) return NO_RESERVATION;
    const hold = (sign: 1 | -1): void => {
      this.openReservations += sign;
      for (const { listener, changes } of claims) {
        if (listener !== undefined) listener.reservedBytes += sign * changes.sizeBytes;
      }
    };
    hold(1);
    return {
      abandon: (): void => hold(-1),
      publish: (): void => {
        hold(-1);
        for (const { name, changes } of claims) {
          const listener = this.listeners.get(name);
          for (const block of changes.blocks) listener?.enqueue(block);
        }
      },
    };
  }

  status(name: string): ListenerStatus {
    return this.listeners.get(name)?.status() ?? UNCONFIGURED;
  }

  async waitForFlush(name: string, timeoutMs: number): Promise<boolean> {
    return this.listeners.get(name)?.waitForFlush(timeoutMs) ?? true;
  }

  private claim(name: string, record: ChangeRecord): Claim {
    const listener = this.listeners.get(name);
    const changes = encodeChanges(record, name, listener?.roomBytes() ?? NEW_LISTENER_ROOM_BYTES);
    if (changes === null) throw noRoomError(name, listener);
    return { name, listener, changes };
  }
}

function listenerNames({ changes }: ChangeRecord): string[] {
  const names: string[] = [];
  let lastTable: unknown;
  for (const { table } of changes) {
    if (table === lastTable) continue;
    lastTable = table;
    for (const name of table.listeners) {
      if (!names.includes(name)) names.push(name);
    }
  }
  return names;
}

function noRoomError(name: string, listener: SupervisedListener | undefined): SqlError {
  const limitBytes = listener?.definition.maxQueueBytes ?? NEW_LISTENER_ROOM_BYTES;
  const limit = `MAXQUEUEMEMORY of ${limitBytes / MEGABYTE} MB`;
  const { state, queuedEvents, lastError } = listener?.status() ?? UNCONFIGURED;
  if (queuedEvents === 0 && !listener?.reservedBytes) {
    return new SqlError('53400', `the transaction's changes do not fit in the ${limit} of listener "${name}"`, {
      hint: 'Write fewer rows in each transaction, or create the listener with a larger MAXQUEUEMEMORY.',
    });
  }
  const failing = state === 'retrying' ? ` Its last error: ${lastError}` : '';
  return new SqlError('53400', `the queue of listener "${name}" has no room left in its ${limit}`, {
    detail: `${queuedEvents} events are waiting, and the listener is ${state}.${failing}`,
    hint:
      state === 'stopped'
        ? 'Start the listener with SYS.START_ASYNC_EVENT_LISTENER, or detach it from the table.'
        : 'Try again when the listener has caught up; SYS.WAIT_FOR_SENDER_QUEUE_FLUSH waits for that.',
  });
}
