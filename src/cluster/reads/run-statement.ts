import type { Table } from '../../engine/catalog/relation.js';
import { OutdatedPlan } from '../../engine/cluster/outdated-plan.js';
import { Execution } from '../../engine/execution/execution.js';
import type { Emit, Plan } from '../../engine/execution/plan.js';
import type { BoundPlan } from '../../engine/execution/run-plan.js';
import type { StatementScope } from '../../engine/execution/statement-scope.js';
import type { Task } from '../../engine/execution/task.js';
import { TableGate } from '../../engine/transactions/table-gate.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import { Snapshot } from '../../storage/versions/snapshot.js';
import { isIn } from '../catalog/catalog-versions.js';
import { forClient, interrupted, isReroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { showOwnWrites } from '../writes/show-own-writes.js';
import { checkReadable } from './read-here.js';
import { SharedPoint } from './shared-point.js';
import { StatementSnapshot } from './statement-snapshot.js';

/** The commands that do nothing but what a rollback undoes. */
const REPEATABLE = new Set(['SELECT', 'INSERT', 'UPDATE', 'DELETE', 'EXPLAIN']);

const idsOf = (tables: readonly Table[]): number[] => tables.map(({ definition }) => definition.id);

/** The members that a plan's fragments may run on. */
function readersOf({ holdings, view }: MemberContext, { distributed }: Plan): Set<number> {
  const members = new Set<number>();
  for (const placement of new Set(distributed?.fragments.map(({ table }) => holdings.placementOf(table.store)))) {
    for (const member of Object.keys(placement?.holders ?? {}))
      if (view.live.has(Number(member))) members.add(Number(member));
  }
  return members;
}

/** One run of one statement, with the retries that a changing cluster calls for. */
export class StatementRun {
  private hasBegun = false;
  private hasEmitted = false;
  private readonly catalogVersion: number;

  constructor(
    private readonly context: MemberContext,
    private readonly scope: StatementScope,
    private readonly transaction: Transaction,
    private readonly bound: BoundPlan,
    private readonly depth: number,
  ) {
    this.catalogVersion = context.versions.current;
  }

  *run(emit: Emit): Task<number> {
    const { context, transaction } = this;
    const { plan } = this.bound;
    const hadPoint = transaction.sharedPoint !== null;
    const readers = plan.readTables.map(({ store }) => TableGate.of(store).readers.enter());
    const noting: Emit = (row) => {
      this.hasEmitted = true;
      return emit(row);
    };
    try {
      for (let deadlineMs = 0; ; yield context.changed.next()) {
        const mark = transaction.mark();
        try {
          return yield* this.attempt(noting);
        } catch (error) {
          if (!(isReroute(error) || error instanceof OutdatedPlan)) throw error;
          deadlineMs ||= performance.now() + context.patienceMs;
          const canRepeat = !this.hasBegun || (REPEATABLE.has(plan.command) && !this.hasEmitted);
          // A snapshot that earlier statements have read from cannot be taken again.
          if (!canRepeat || hadPoint || performance.now() > deadlineMs) throw interrupted(error.message);
          transaction.rollbackTo(mark);
          transaction.releasePoint();
          context.transactions.coordinatorOf(transaction)?.checkIntact();
          const catalog = transaction.catalog ?? context.services.catalogs.current;
          const isOutdated = context.versions.current !== this.catalogVersion && transaction.catalog === null;
          if (isOutdated && (this.depth === 0 || !plan.readTables.every((table) => isIn(catalog, table))))
            throw new OutdatedPlan();
        }
      }
    } catch (error) {
      throw forClient(error);
    } finally {
      for (const group of readers) group.leave();
    }
  }

  private *attempt(emit: Emit): Task<number> {
    const { context, scope, transaction, bound } = this;
    const { plan } = bound;
    const localTables = plan.distributed?.localTables ?? plan.readTables;
    const isRepeatableRead = transaction.isolation === 'repeatable read';
    let own: SharedPoint | null = null;
    try {
      if (isRepeatableRead || plan.readTables.length + plan.writtenTables.length > 0)
        yield* context.membership.serving();
      if (transaction.catalog !== null && plan.readTables.length > 0)
        yield* scope.services.cluster?.catalog.publish(this.bare()) ?? [];
      if (context.transactions.coordinatorOf(transaction)?.hasReplicatedWrites) {
        yield* showOwnWrites(context, this.bare(), plan.readTables, readersOf(context, plan));
      }
      if (isRepeatableRead)
        transaction.sharedPoint ??= yield* SharedPoint.take(context, context.view.live.keys(), null);
      else if (plan.readTables.length > 0 && !plan.distributed?.isOneCall) {
        own = yield* SharedPoint.take(context, readersOf(context, plan), idsOf(plan.readTables));
      }
      const shared = own ?? (transaction.sharedPoint as SharedPoint | null);
      const point =
        shared === null
          ? context.services.storage.timeline.glance()
          : yield* shared.local.readAt(shared.stamp, idsOf(localTables), null);
      if (shared !== null) checkReadable(context, localTables, [], shared.stamp);
      const snapshot = new StatementSnapshot(point, transaction, shared, this.catalogVersion);
      const execution = new Execution(scope, transaction, bound, this.depth, snapshot);
      execution.checkSnapshot();
      for (const table of plan.readTables) execution.read(table);
      this.hasBegun = true;
      return yield* execution.within(plan.run(execution, emit));
    } finally {
      own?.release();
    }
  }

  /** For work that reads no rows. */
  private bare(): Execution {
    const { transaction } = this;
    const point = this.context.services.storage.timeline.glance();
    return new Execution(
      this.scope,
      transaction,
      this.bound,
      this.depth,
      new Snapshot(point, transaction, transaction.command),
    );
  }
}
