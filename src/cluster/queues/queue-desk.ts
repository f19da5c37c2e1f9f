import { awaited, type Task } from '../../engine/execution/task.js';
import type { BatchSource, Subscriber } from '../../engine/listener-host.js';
import { LocalQueues } from '../../engine/queue-access.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import type { QueueBody, QueueReply, QueueRequest } from './queue-methods.js';
import type { Tenure } from './tenure.js';
import type { Tenures } from './tenures.js';

/** How long a look at a queue waits for the commits that are under way. */
const LOOK_MS = 1000;

/** Turns the id of a connection of the member that asks into a subscriber of this one. */
export type SubscriberOf = (connection: number) => Subscriber;

type Answers = {
  readonly [R in QueueRequest]: (
    listener: number,
    body: QueueBody<R>,
    subscriberOf: SubscriberOf,
  ) => Task<QueueReply<R>>;
};

/** Answers requests about the queues that this member delivers, its own clients' and other members'. */
export class QueueDesk implements Answers {
  private readonly local: LocalQueues;

  constructor(
    private readonly context: MemberContext,
    private readonly tenures: Tenures,
  ) {
    this.local = new LocalQueues(context.services.listeners);
  }

  answer<R extends QueueRequest>(
    request: R,
    listener: number,
    body: QueueBody<R>,
    subscriberOf: SubscriberOf,
  ): Task<QueueReply<R>> {
    return (this as Answers)[request](listener, body, subscriberOf);
  }

  *queueStatus(listener: number): Task<QueueReply<'queueStatus'>> {
    const { view, membership, clock } = this.context;
    const { tenure, pump } = yield* this.tenures.working(listener);
    yield* tenure.catchUp(clock.last, false, LOOK_MS);
    const status = this.context.services.listeners.status(tenure.definition.name);
    return {
      ...status,
      queuedEvents: status.queuedEvents + pump.waitingEvents,
      queuedBytes: status.queuedBytes + pump.waitingBytes,
      memoryBytes: status.memoryBytes + tenure.table.store.resident.usedBytes,
      member: view.nameOf(membership.number),
    };
  }

  *firstBatch(listener: number): Task<QueueReply<'firstBatch'>> {
    const { tenure } = yield* this.tenures.working(listener);
    yield* tenure.catchUp(this.context.clock.last, false, LOOK_MS);
    return yield* this.local.firstBatch(tenure.definition.name);
  }

  *flushQueue(listener: number, { timeoutMs }: QueueBody<'flushQueue'>): Task<boolean> {
    const deadlineMs = performance.now() + timeoutMs;
    const { tenure } = yield* this.tenures.working(listener);
    if (!(yield* tenure.catchUp(this.context.clock.last, true, timeoutMs))) return false;
    const leftMs = Math.max(1, deadlineMs - performance.now());
    return yield* awaited(this.local.waitForFlush(tenure.definition.name, leftMs));
  }

  *setAside(listener: number): Task<number> {
    const { tenure } = yield* this.tenures.working(listener);
    return yield* awaited(this.local.setAside(tenure.definition.name));
  }

  *takeBatch(
    listener: number,
    { subscriber, allowed, timeoutMs }: QueueBody<'takeBatch'>,
    subscriberOf: SubscriberOf,
  ): Task<QueueReply<'takeBatch'>> {
    const { tenure } = yield* this.tenures.working(listener);
    yield* tenure.catchUp(this.context.clock.last, false, timeoutMs > 0 ? 0 : LOOK_MS);
    return yield* this.local.take(tenure.definition.name, subscriberOf(subscriber), allowed, timeoutMs);
  }

  *checkBatch(listener: number, { subscriber }: QueueBody<'checkBatch'>, subscriberOf: SubscriberOf): Task<number> {
    const { tenure } = yield* this.tenures.working(listener, true);
    return this.sourceOf(tenure).held(subscriberOf(subscriber).id).hold;
  }

  *rejectBatch(listener: number, body: QueueBody<'rejectBatch'>, subscriberOf: SubscriberOf): Task<null> {
    const { tenure } = yield* this.tenures.working(listener, true);
    this.sourceOf(tenure).reject(subscriberOf(body.subscriber).id, body.reason);
    return null;
  }

  *askArchive(listener: number, { request }: QueueBody<'askArchive'>): Task<unknown> {
    const { clock, patienceMs, services } = this.context;
    const { tenure } = yield* this.tenures.working(listener);
    const stamp = Number.isFinite(request.throughStamp) ? request.throughStamp : clock.last;
    if (!(yield* tenure.catchUp(stamp, true, patienceMs))) throw reroute("a commit to an archive's queue is in doubt");
    const unseen = tenure.order.unseenAt(request.throughStamp);
    try {
      return yield* awaited(services.listeners.askArchive(tenure.definition.name, request, unseen));
    } catch (error) {
      throw tenure.isEnding ? reroute("an archive's queue has moved") : error;
    }
  }

  /** Keeps the subscriber's batch for it until the transaction ends, and gives the row that acknowledges it. */
  *acknowledge(listener: number, subscriber: Subscriber, hold: number, transaction: Transaction): Task<Row> {
    const { tenure, ledger } = yield* this.tenures.working(listener, true);
    const source = this.sourceOf(tenure);
    const held = source.held(subscriber.id);
    if (held.hold !== hold)
      throw new SqlError('55000', 'the batch that the transaction acknowledges has been taken back');
    const row = ledger.rowFor(transaction, held.endEvent);
    transaction.effects.push(source.secure(subscriber.id));
    return row;
  }

  private sourceOf({ definition }: Tenure): BatchSource {
    const { listeners } = this.context.services;
    if (!listeners.delivers(definition)) throw reroute("a listener's queue is moving");
    return listeners.batchSource(definition.name);
  }
}
