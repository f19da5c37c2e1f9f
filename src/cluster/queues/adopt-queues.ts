// For a single server's folder that becomes a cluster's first member. After a crash, all of it can be done again.
import type { ListenerDefinition } from '../../engine/catalog/definitions.js';
import type { Table } from '../../engine/catalog/relation.js';
import { changeCatalog } from '../../engine/ddl/catalog-change.js';
import { matchQueueTables } from '../../engine/ddl/queue-tables.js';
import { eraseFromDisk } from '../../engine/ddl/table-lifetime.js';
import { Execution, NO_BINDINGS } from '../../engine/execution/execution.js';
import type { Task } from '../../engine/execution/task.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { Row } from '../../sql/types/value.js';
import { remoteScope } from '../calls/remote-scope.js';
import type { MemberContext } from '../member-context.js';
import type { Candidate } from '../placement/choose-members.js';
import { placeNewTables } from '../placement/place-new-tables.js';
import { runTask } from '../run-task.js';
import { commitRows } from './ledger.js';
import { BUCKET, eventsRow, logRow, offeredRow } from './queue-rows.js';

/** It is before every stamp that a clock gives. The events keep their own, and so their ids. */
const ADOPTED_STAMP = 1;
const STEP_BYTES = 4 * 1024 * 1024;

/** `claimant` keeps the new queues here, where nothing delivers them yet, until they have their events. */
async function createTables(context: MemberContext, self: Candidate, claimant: Transaction): Promise<void> {
  const { services, holdings } = context;
  const transaction = services.committer.begin();
  const execution = new Execution(remoteScope(services, transaction), transaction, NO_BINDINGS, 0, 'nothing');
  const change = changeCatalog(execution, 'CREATE ASYNCEVENTLISTENER', function* (change): Task {
    matchQueueTables(change);
    holdings.register(change.catalog);
    for (const { store, definition } of change.catalog.storedTables())
      if (definition.queueOf !== undefined) holdings.ofStore(store).claim(claimant, [BUCKET]);
    yield* placeNewTables(context, change.catalog, self);
  });
  try {
    await runTask(execution.within(change));
  } catch (error) {
    transaction.rollback();
    throw error;
  }
  await services.committer.commit(transaction);
}

async function copyEvents(context: MemberContext, listener: ListenerDefinition, table: Table): Promise<void> {
  const { seenCount, chunks } = context.services.listeners.leftQueue(listener);
  const rows: Row[] = [offeredRow([ADOPTED_STAMP, seenCount])];
  const commit = (): Promise<void> =>
    commitRows(context, (transaction) => {
      for (const row of rows.splice(0)) logRow(transaction, table, null, row);
    });
  let [place, sizeBytes] = [0, 0];
  for (const chunk of chunks) {
    rows.push(eventsRow([ADOPTED_STAMP, place], chunk));
    place += chunk.eventCount;
    sizeBytes += chunk.bytes.length;
    if (sizeBytes < STEP_BYTES) continue;
    sizeBytes = 0;
    await commit();
  }
  await commit();
  await table.store.image?.disk.writer.write();
}

/** Gives the listeners queue tables, with their undelivered events. `finish` must make sure that this is not done again. */
export async function adoptQueues(context: MemberContext, self: Candidate, finish: () => Promise<void>): Promise<void> {
  const { services } = context;
  const listeners = [...services.catalogs.current.listeners.values()];
  const claimant = services.committer.begin();
  try {
    if (listeners.length > 0) await createTables(context, self, claimant);
    const kept = listeners.flatMap((listener) => {
      const table = services.catalogs.current.queueTable(listener);
      return table?.store.image?.isPersistent ? [{ listener, table, disk: table.store.image.disk }] : [];
    });
    for (const { listener, table } of kept) await copyEvents(context, listener, table);
    await finish();
    for (const { listener, disk } of kept) eraseFromDisk(services, disk, listener.id, true);
  } finally {
    claimant.rollback();
  }
}
