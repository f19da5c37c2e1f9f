import { storedObjects } from '../../engine/catalog/catalog-store.js';
import type { Table } from '../../engine/catalog/relation.js';
import type { SharedCatalog } from '../../engine/cluster/cluster-host.js';
import { catalogDifference } from '../../engine/ddl/adopt-catalog.js';
import { type CatalogChange, lockCatalog, outlastWriters } from '../../engine/ddl/catalog-change.js';
import { matchQueueTables } from '../../engine/ddl/queue-tables.js';
import type { Execution } from '../../engine/execution/execution.js';
import { awaited, type Task } from '../../engine/execution/task.js';
import { TableGate } from '../../engine/transactions/table-gate.js';
import { factsOf } from '../calls/remote-scope.js';
import { forClient, isReroute, reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { placeNewTables } from '../placement/place-new-tables.js';
import { allOf, settle } from '../settled.js';
import type { BranchHandle } from '../transactions/branch-handle.js';
import type { Coordinator } from '../transactions/coordinator.js';
import { catalogVersionOf } from './catalog-record.js';

/** The coordinator's side of DDL. Every live member takes part. */
export class ClusterCatalog implements SharedCatalog {
  constructor(private readonly context: MemberContext) {}

  *lock(execution: Execution): Task {
    const { view, membership, services, versions } = this.context;
    if (this.context.transactions.coordinatorOf(execution.transaction)?.hasCatalogLock) return;
    yield* this.persistently(execution, function* (coordinator): Task {
      let [nextId, version] = [0, catalogVersionOf(view.catalog)];
      // This member must not be waiting for its own catch-up, which needs the lock.
      yield* versions.reach(version);
      // Always in the same order, so that two members' DDL cannot wait for each other.
      for (const member of [...view.live.keys()].sort((a, b) => a - b)) {
        if (member === membership.number) yield* lockCatalog(execution);
        else {
          const reply = yield* awaited((yield* coordinator.branchOn(member)).step('lockCatalog', {}));
          [nextId, version] = [Math.max(nextId, reply.nextId), Math.max(version, reply.version)];
        }
      }
      if (versions.current < version) throw reroute('this member has not caught up with the catalog');
      services.catalogs.nextId = Math.max(
        services.catalogs.nextId,
        nextId,
        ...Array.from(view.placements.keys(), (id) => id + 1),
      );
      coordinator.set('hasCatalogLock', true);
    });
  }

  /**
   * After a first round, no transaction that writes the tables is open on any coordinator, and none can begin.
   * The second outlasts their branches, which may have been let in meanwhile.
   */
  *claim(execution: Execution, tables: readonly Table[]): Task {
    const { membership } = this.context;
    const ids = tables.map(({ store }) => store.id);
    yield* this.persistently(execution, function* (coordinator): Task {
      for (const seals of [false, true]) {
        const branches: BranchHandle[] = [];
        for (const member of membership.others()) branches.push(yield* coordinator.branchOn(member));
        const claims = branches.map((branch) => settle(branch.step('claimTables', { tables: ids, seals })));
        yield* outlastWriters(execution, tables);
        if (seals) for (const { store } of tables) TableGate.of(store).seal();
        yield* allOf(claims);
      }
    });
  }

  complete(change: CatalogChange): void {
    matchQueueTables(change);
  }

  *publish(execution: Execution): Task {
    const { context } = this;
    const { catalogs } = context.services;
    const { catalog } = execution.transaction;
    const coordinator = context.transactions.coordinate(context, execution.transaction);
    if (catalog === null || catalog === coordinator.publishedCatalog) return;
    const difference = catalogDifference(
      storedObjects(coordinator.publishedCatalog ?? catalogs.current),
      storedObjects(catalog),
    );
    try {
      context.holdings.register(catalog);
      yield* placeNewTables(context, catalog);
      const branches = [...coordinator.branches.values()].filter(({ isNeeded }) => isNeeded);
      yield* allOf(branches.map((branch) => settle(branch.step('adopt', { difference, nextId: catalogs.nextId }))));
    } catch (error) {
      throw forClient(error);
    }
    coordinator.set('publishedCatalog', catalog);
  }

  evictHolder(users: readonly string[]): void {
    const { membership, peers } = this.context;
    // A member that is out of reach loses its transactions anyway.
    for (const member of membership.others()) peers.ask(member, 'evictHolder', { users }).catch(() => {});
  }

  /** Starts the work again for as long as a failover may take, if a member is out of reach. */
  private *persistently(execution: Execution, work: (coordinator: Coordinator) => Task): Task {
    const { context } = this;
    const { transaction, scope } = execution;
    for (const deadlineMs = performance.now() + context.patienceMs; ; yield context.changed.next()) {
      yield* context.membership.serving();
      const mark = transaction.mark();
      const coordinator = context.transactions.coordinate(context, transaction);
      coordinator.session = factsOf(scope, transaction);
      coordinator.checkIntact();
      try {
        return yield* work(coordinator);
      } catch (error) {
        if (!isReroute(error) || performance.now() > deadlineMs) throw forClient(error);
        transaction.rollbackTo(mark);
      }
    }
  }
}
