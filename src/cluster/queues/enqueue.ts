import type { Catalog } from '../../engine/catalog/catalog.js';
import { readsArchive } from '../../engine/catalog/definitions.js';
import type { Table } from '../../engine/catalog/relation.js';
import { awaited, type Task } from '../../engine/execution/task.js';
import { listenedChanges } from '../../engine/transactions/commit-contents.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { route } from '../placement/route.js';
import type { CommitTurn } from '../transactions/commit-turn.js';
import { QueueOrder } from './queue-order.js';
import { eventsRow, logRow } from './queue-rows.js';

export function primaryOf(context: MemberContext, table: Table): number {
  const [member] = route(context, table, null).keys();
  return member;
}

/** By name, the listeners that the transaction has events for, and whether each writes an archive that is read. */
function listenersOf({ changes }: Transaction): Map<string, boolean> {
  const names = new Map<string, boolean>();
  let last: unknown;
  for (const { table } of listenedChanges(changes)) {
    if (table === last) continue;
    last = table;
    for (const name of table.listeners) names.set(name, readsArchive(table) && table.archive?.queue === name);
  }
  return names;
}

function* stampFor(context: MemberContext, transaction: Transaction, table: Table, isReadBack: boolean): Task<number> {
  const primary = primaryOf(context, table);
  if (primary === context.membership.number)
    return yield* QueueOrder.of(context, table).enter(transaction, table, isReadBack);
  const branch = yield* context.transactions.coordinate(context, transaction).branchOn(primary);
  return yield* awaited(branch.step('enterQueue', { table: table.store.id, isReadBack }));
}

/** For each attempt at a commit: adds the transaction's events, and the acknowledgements that it carries, to its log. */
export function* enqueue(context: MemberContext, transaction: Transaction, turn: CommitTurn): Task {
  const { catalogs, listeners } = context.services;
  for (const { share } of [...transaction.effects]) if (share !== undefined) yield* share(transaction);
  for (const [name, isReadBack] of listenersOf(transaction)) {
    const catalog: Catalog = transaction.catalog ?? catalogs.current;
    const listener = catalog.listeners.get(name);
    // The transaction may have gone on to drop it.
    if (listener === undefined) continue;
    const table = catalog.queueTable(listener);
    if (table === undefined) throw reroute(`listener "${name}" has no queue yet`);
    // Or an earlier commit of the connection, if it had to try again, would get a later place in the queue.
    yield* turn.wait();
    const stamp = yield* stampFor(context, transaction, table, isReadBack);
    let place = 0;
    for (const chunk of [...listeners.encode(name, listenedChanges(transaction.changes), stamp)]) {
      logRow(transaction, table, null, eventsRow([stamp, place], chunk));
      place += chunk.eventCount;
    }
  }
}
