import type { ArchiveReader } from '../../engine/archives/archive-contract.js';
import type { ListenerDefinition } from '../../engine/catalog/definitions.js';
import type { Table } from '../../engine/catalog/relation.js';
import { DEFAULT_STORE_NAME } from '../../engine/disks/store-folders.js';
import type { Execution } from '../../engine/execution/execution.js';
import { awaited, type Task } from '../../engine/execution/task.js';
import type { QueuedEvent, QueueStatus, Subscriber } from '../../engine/listener-host.js';
import type { AllowedTables, QueueAccess, TakenBatch } from '../../engine/queue-access.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import { SqlError } from '../../sql/sql-error.js';
import { ask, tell } from '../calls/methods.js';
import { forClient, isReroute, notServing, reroute, unknownOutcome } from '../cluster-errors.js';
import { type Link, LinkLost } from '../links/link.js';
import type { MemberContext } from '../member-context.js';
import { runTask } from '../run-task.js';
import { primaryOf } from './enqueue.js';
import { QueueDesk } from './queue-desk.js';
import type { QueueBody, QueueReply, QueueRequest } from './queue-methods.js';
import { logRow } from './queue-rows.js';
import { Tenures } from './tenures.js';

/** How long a system table waits for a queue that is between members. */
const LOOK_MS = 1500;
/** A long wait is made in parts, so that none outlives its caller on the primary by more than this. */
const FLUSH_PART_MS = 30_000;
const SUBSCRIBER_CHECK_MS = 100;
/** Its copies are away, this member is not serving, or the listener was dropped while others were being looked at. */
const UNAVAILABLE = new Set(['55000', '57P03', '42704']);

function isUnavailable(error: unknown): error is Error {
  return isReroute(error) || (error instanceof SqlError && UNAVAILABLE.has(error.code));
}

/** Takes what this member's clients ask of a queue to its primary, and follows that when it moves. */
export class ClusterQueues implements QueueAccess {
  readonly tenures: Tenures;
  readonly desk: QueueDesk;
  /** By connection, the links over which it has asked for batches. */
  private readonly subscribers = new Map<number, Set<Link>>();
  private subscriberCheck: NodeJS.Timeout | undefined;

  constructor(private readonly context: MemberContext) {
    this.tenures = new Tenures(context);
    this.desk = new QueueDesk(context, this.tenures);
  }

  *status(name: string): Task<QueueStatus> {
    const diskStore = this.context.services.catalogs.current.listeners.get(name)?.diskStore ?? DEFAULT_STORE_NAME;
    try {
      return yield* this.look(name, 'queueStatus');
    } catch (error) {
      if (!isUnavailable(error)) throw error;
      const figures = { queuedEvents: null, queuedBytes: null, memoryBytes: null, deliveredEvents: null };
      return { ...figures, state: 'unavailable', lagMs: null, failures: null, lastError: error.message, diskStore };
    }
  }

  *firstBatch(name: string): Task<QueuedEvent[]> {
    try {
      return yield* this.look(name, 'firstBatch');
    } catch (error) {
      if (isUnavailable(error)) return [];
      throw error;
    }
  }

  async waitForFlush(name: string, timeoutMs: number): Promise<boolean> {
    const { catalogs } = this.context.services;
    const { id } = this.named(name);
    const deadlineMs = performance.now() + (timeoutMs > 0 ? timeoutMs : Number.POSITIVE_INFINITY);
    do {
      const partMs = Math.max(1, Math.min(FLUSH_PART_MS, deadlineMs - performance.now()));
      try {
        if (await runTask(this.askPrimary(name, 'flushQueue', { timeoutMs: partMs }))) return true;
      } catch (error) {
        if (!isReroute(error)) throw error;
        await this.context.changed.next();
      }
    } while (performance.now() < deadlineMs && catalogs.current.listeners.get(name)?.id === id);
    return false;
  }

  async setAside(name: string): Promise<number> {
    return runTask(this.forClient(name, 'setAside', {}));
  }

  take(name: string, { id }: Subscriber, allowed: AllowedTables, timeoutMs: number): Task<TakenBatch> {
    return this.forClient(name, 'takeBatch', { subscriber: id, allowed, timeoutMs });
  }

  *acknowledge(name: string, { transaction, scope }: Execution): Task {
    const subscriber = scope.connectionId;
    const hold = yield* this.forClient(name, 'checkBatch', { subscriber });
    // A second call in one transaction has nothing more to acknowledge.
    const subject = `batch ${hold} of listener ${name}`;
    if (transaction.effects.some((effect) => effect.subject === subject)) return;
    transaction.effects.push({ subject, share: () => this.logAcknowledgement(name, subscriber, hold, transaction) });
  }

  *reject(name: string, subscriber: number, reason: string): Task {
    yield* this.forClient(name, 'rejectBatch', { subscriber, reason });
  }

  archiveReader(name: string): ArchiveReader {
    return this.context.services.listeners.archiveReader(name, async (request) =>
      runTask(this.forClient(name, 'askArchive', { request })),
    );
  }

  private *logAcknowledgement(name: string, subscriber: number, hold: number, transaction: Transaction): Task {
    const { context } = this;
    const { id: listener } = this.named(name);
    const table = this.tableOf(name);
    const primary = primaryOf(context, table);
    if (primary === context.membership.number) {
      const row = yield* this.desk.acknowledge(listener, this.ownSubscriber(subscriber), hold, transaction);
      return logRow(transaction, table, null, row);
    }
    const branch = yield* context.transactions.coordinate(context, transaction).branchOn(primary);
    logRow(transaction, table, null, yield* awaited(branch.step('acknowledgeBatch', { listener, subscriber, hold })));
  }

  /** For system tables, which must answer soon when something is wrong. */
  private look<R extends 'queueStatus' | 'firstBatch'>(name: string, request: R): Task<QueueReply<R>> {
    if (!this.context.membership.isServing) throw notServing();
    return this.follow(name, request, {}, LOOK_MS);
  }

  private *forClient<R extends QueueRequest>(name: string, request: R, body: QueueBody<R>): Task<QueueReply<R>> {
    try {
      return yield* this.follow(name, request, body, this.context.patienceMs);
    } catch (error) {
      throw forClient(error);
    }
  }

  private *follow<R extends QueueRequest>(
    name: string,
    request: R,
    body: QueueBody<R>,
    patienceMs: number,
  ): Task<QueueReply<R>> {
    for (const deadlineMs = performance.now() + patienceMs; ; yield this.context.changed.next()) {
      try {
        return yield* this.askPrimary(name, request, body);
      } catch (error) {
        if (!isReroute(error) || performance.now() > deadlineMs) throw error;
      }
    }
  }

  private *askPrimary<R extends QueueRequest>(name: string, request: R, body: QueueBody<R>): Task<QueueReply<R>> {
    const { membership, peers, view } = this.context;
    yield* membership.serving();
    const { id: listener } = this.named(name);
    const primary = primaryOf(this.context, this.tableOf(name));
    if (primary === membership.number)
      return yield* this.desk.answer(request, listener, body, (id) => this.ownSubscriber(id));
    const link = yield* peers.linkTo(primary);
    if ('subscriber' in body) this.noteSubscriber(body.subscriber as number, link);
    try {
      return (yield* awaited(ask(link, 'askQueue', { request, listener, body }))) as QueueReply<R>;
    } catch (error) {
      // Asking again could set the next batch aside too.
      const isInDoubt = request === 'setAside' && error instanceof LinkLost;
      throw isInDoubt ? unknownOutcome(`${view.nameOf(primary)} did not answer`) : error;
    }
  }

  private ownSubscriber(id: number): Subscriber {
    return { id, isConnected: (): boolean => this.context.services.connections.has(id) };
  }

  private noteSubscriber(id: number, link: Link): void {
    const links = [...(this.subscribers.get(id) ?? [])].filter(({ isOpen }) => isOpen);
    this.subscribers.set(id, new Set([...links, link]));
    this.subscriberCheck ??= setInterval(() => this.reportLeavers(), SUBSCRIBER_CHECK_MS).unref();
  }

  private reportLeavers(): void {
    for (const [subscriber, links] of this.subscribers) {
      if (this.context.services.connections.has(subscriber)) continue;
      for (const link of links) tell(link, 'unsubscribe', { subscriber });
      this.subscribers.delete(subscriber);
    }
    if (this.subscribers.size > 0) return;
    clearInterval(this.subscriberCheck);
    this.subscriberCheck = undefined;
  }

  private named(name: string): ListenerDefinition {
    const listener = this.context.services.catalogs.current.listeners.get(name);
    if (listener === undefined) throw new SqlError('42704', `listener "${name}" does not exist`);
    return listener;
  }

  private tableOf(name: string): Table {
    const table = this.context.services.catalogs.current.queueTable(this.named(name));
    if (table === undefined) throw reroute(`listener "${name}" has no queue yet`);
    return table;
  }
}
