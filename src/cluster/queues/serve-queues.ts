import type { Task } from '../../engine/execution/task.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { Caller } from '../calls/caller.js';
import type { BodyOf, Handlers } from '../calls/methods.js';
import type { MemberContext } from '../member-context.js';
import { runTask } from '../run-task.js';
import { Branch } from '../transactions/branch.js';
import type { QueueDesk, SubscriberOf } from './queue-desk.js';
import { QueueOrder } from './queue-order.js';

/** What a queue's primary does for other members. */
export function queueHandlers(
  context: MemberContext,
  desk: QueueDesk,
): Handlers<'enterQueue' | 'acknowledgeBatch' | 'askQueue' | 'unsubscribe'> {
  /** By connection, the ids of another member's subscribers here. They are negative, unlike this member's own. */
  const subscribers = new WeakMap<Caller, Map<number, number>>();
  let lastId = 0;
  const subscribersOf =
    (caller: Caller): SubscriberOf =>
    (connection) => {
      const ids = subscribers.get(caller) ?? new Map<number, number>();
      const id = ids.get(connection) ?? --lastId;
      subscribers.set(caller, ids.set(connection, id));
      return { id, isConnected: (): boolean => caller.link.isOpen && ids.has(connection) };
    };

  function* enter(transaction: Transaction, body: BodyOf<'enterQueue'>): Task<number> {
    const table = yield* context.versions.table(body.catalogVersion, transaction, body.table);
    return yield* QueueOrder.of(context, table).enter(transaction, table, body.isReadBack);
  }

  return {
    enterQueue: (caller, body) =>
      Branch.of(context, caller, body).run(body, ({ transaction }) => enter(transaction, body)),
    acknowledgeBatch: (caller, body) =>
      Branch.of(context, caller, body).run(body, ({ transaction }) =>
        desk.acknowledge(body.listener, subscribersOf(caller)(body.subscriber), body.hold, transaction),
      ),
    askQueue: (caller, { request, listener, body }) =>
      runTask(desk.answer(request, listener, body, subscribersOf(caller))),
    unsubscribe: (caller, { subscriber }) => {
      subscribers.get(caller)?.delete(subscriber);
      return null;
    },
  };
}
