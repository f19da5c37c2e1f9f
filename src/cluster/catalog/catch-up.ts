import { storedObjects } from '../../engine/catalog/catalog-store.js';
import { adoptCatalog, type CatalogDifference, catalogDifference } from '../../engine/ddl/adopt-catalog.js';
import { CatalogChange, lockCatalog, outlastWriters } from '../../engine/ddl/catalog-change.js';
import { Execution, NO_BINDINGS } from '../../engine/execution/execution.js';
import type { Task } from '../../engine/execution/task.js';
import { TableGate } from '../../engine/transactions/table-gate.js';
import { remoteScope } from '../calls/remote-scope.js';
import type { MemberContext } from '../member-context.js';
import { runTask } from '../run-task.js';
import { commitHere } from '../transactions/commit.js';
import { catalogVersionOf, decodeCatalog } from './catalog-record.js';

/** Shuts this member's writers out of the tables that a difference changes or removes. */
export function* claimChanging(execution: Execution, difference: CatalogDifference): Task {
  const { catalog } = execution;
  const objects = storedObjects(catalog);
  const tables = difference.flatMap(([name]) => {
    const old = objects.get(name);
    return old?.kind === 'table' ? [catalog.table(old.definition)] : [];
  });
  yield* outlastWriters(execution, tables);
  for (const { store } of tables) TableGate.of(store).seal();
}

export function isBehind({ versions, view }: MemberContext): boolean {
  return versions.current < catalogVersionOf(view.catalog);
}

function* adoptLatest(context: MemberContext, execution: Execution): Task {
  const { services, view, versions, holdings } = context;
  // DDL that this member takes part in holds the lock until it has committed here too.
  yield* lockCatalog(execution);
  if (!isBehind(context) || view.catalog === null) return;
  const { version, nextId, objects } = decodeCatalog(view.catalog);
  const difference = catalogDifference(storedObjects(services.catalogs.current), objects);
  if (difference.length > 0) yield Promise.all(services.disks.all.map((disk) => disk.erased()));
  services.catalogs.nextId = Math.max(services.catalogs.nextId, nextId);
  yield* claimChanging(execution, difference);
  yield* adoptCatalog(new CatalogChange(execution), difference);
  holdings.register(execution.catalog);
  versions.assign(execution.transaction, version);
}

/** Takes over the catalog that etcd has, for a member that is new, or was away when DDL ran. */
export function catchUpCatalog(context: MemberContext): { readonly done: Promise<void>; cancel(reason: Error): void } {
  const { services } = context;
  const transaction = services.committer.begin();
  const scope = remoteScope(services, transaction);
  const execution = new Execution(scope, transaction, NO_BINDINGS, 0, 'nothing');
  function* run(): Task {
    try {
      yield* execution.within(adoptLatest(context, execution));
    } catch (error) {
      transaction.rollback();
      throw error;
    }
    yield* commitHere(context, transaction);
  }
  return {
    done: (async () => runTask(run(), scope.runner))(),
    cancel: (reason) => scope.runner.interrupt(context.explain(reason)),
  };
}
