import { adoptCatalog } from '../../engine/ddl/adopt-catalog.js';
import { CatalogChange, lockCatalog } from '../../engine/ddl/catalog-change.js';
import { Execution, NO_BINDINGS } from '../../engine/execution/execution.js';
import type { Task } from '../../engine/execution/task.js';
import { remoteScope } from '../calls/remote-scope.js';
import { claimChanging } from '../catalog/catch-up.js';
import { decodeMessage } from '../links/message-codec.js';
import type { MemberContext } from '../member-context.js';
import { runTask } from '../run-task.js';
import { applyCopyChanges, type CopyChange } from '../writes/copy-changes.js';
import type { Participant } from './participant.js';
import { type PreparedRecord, readCommitted, readPrepared } from './prepared-records.js';

function* redo(context: MemberContext, execution: Execution, { attempt, difference, pages }: PreparedRecord): Task {
  if (attempt.catalogVersion !== null) {
    yield* lockCatalog(execution);
    yield* claimChanging(execution, difference);
    yield* adoptCatalog(new CatalogChange(execution), difference);
    context.holdings.register(execution.catalog);
  }
  for (const page of pages) yield* applyCopyChanges(context, execution, null, decodeMessage(page) as CopyChange[]);
}

/** At start-up, makes the transactions that a crash left prepared hold their rows again, until they are settled. */
export async function restorePrepared(context: MemberContext, participant: Participant): Promise<void> {
  const { services, prepared } = context;
  const { main, all } = services.disks;
  for (const record of readCommitted(main))
    prepared.committed.set(record.id, { ...record, isDurable: true, sinceMs: performance.now() });
  const records = readPrepared(main);
  // What uncommitted DDL had built is being erased, and is about to be built again under the same ids.
  if (records.length > 0) await Promise.all(all.map((disk) => disk.erased()));
  for (const record of records.sort((a, b) => a.stamp - b.stamp)) {
    const transaction = services.committer.begin();
    const scope = remoteScope(services, transaction);
    const execution = new Execution(scope, transaction, NO_BINDINGS, 0, 'nothing');
    try {
      await runTask(execution.within(redo(context, execution, record)), scope.runner);
    } catch (error) {
      transaction.rollback();
      throw error;
    }
    participant.resume(transaction, record.attempt, record.stamp);
  }
}
