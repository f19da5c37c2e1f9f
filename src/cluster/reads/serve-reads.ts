import type { DistributedPlan } from '../../engine/cluster/fragment.js';
import { NO_BINDINGS } from '../../engine/execution/execution.js';
import type { Emit } from '../../engine/execution/plan.js';
import type { StatementScope } from '../../engine/execution/statement-scope.js';
import type { Task } from '../../engine/execution/task.js';
import { rebuildPlan } from '../../engine/planning/build-plan.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { Notice } from '../../sql/sql-error.js';
import type { Caller } from '../calls/caller.js';
import { catchUpWith } from '../calls/catch-up-with.js';
import type { Handlers, PinnedStamp, ReadRequest } from '../calls/methods.js';
import { remoteScope } from '../calls/remote-scope.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { runTask } from '../run-task.js';
import { PagedTask } from './paged-task.js';
import { PinnedPoint } from './pinned-point.js';
import { type LocalRead, readHere, scanBuckets } from './read-here.js';
import { ServedStream } from './served-stream.js';

export function pinOf({ pins }: Caller, snapshot: PinnedStamp | null): LocalRead['at'] {
  if (snapshot === null) return null;
  const pin = pins.get(snapshot.pin);
  if (!pin) throw reroute('its snapshot is gone');
  return { pin, stamp: snapshot.stamp };
}

function* pin(
  context: MemberContext,
  { pins }: Caller,
  { id, revision, tables }: Parameters<Handlers['pin']>[1],
): Task<null> {
  pins.set(id, null);
  yield* catchUpWith(context, revision);
  const point = yield* PinnedPoint.take(context, tables, null);
  if (pins.has(id)) pins.set(id, point);
  else point.release();
  return null;
}

function* read(
  context: MemberContext,
  caller: Caller,
  request: ReadRequest,
  { scope, transaction }: { scope: StatementScope; transaction: Transaction },
  emit: Emit,
): Task {
  const { versions } = context;
  const { source, catalogVersion, command, buckets } = request;
  let known = 'plan' in source ? caller.plans.get(source.plan) : undefined;
  yield* catchUpWith(context, request.revision);
  const common = { scope, transaction, command, buckets, at: pinOf(caller, request.snapshot) };
  if ('table' in source) {
    // DDL reads the table that it is replacing, which its own catalog no longer has.
    const table =
      caller.branches.get(request.branch ?? 0)?.tables.get(source.table) ??
      (yield* versions.table(catalogVersion, transaction, source.table));
    const whole = { ...common, bindings: NO_BINDINGS, table, tables: [table] };
    return yield* readHere(context, whole, (execution) => scanBuckets(execution, table, emit));
  }
  if (known === undefined && source.recipe !== null) {
    const catalog = yield* versions.resolve(catalogVersion, transaction);
    known = rebuildPlan(source.recipe, catalog).distributed as DistributedPlan;
    caller.plans.set(source.plan, known);
  }
  const fragment = (known as DistributedPlan).fragments[source.fragment];
  for (const table of fragment.tables) versions.check(table, transaction);
  const part = { ...common, bindings: source.bindings, table: fragment.table, tables: fragment.tables };
  yield* readHere(context, part, (execution) => fragment.run(execution, source.outer, source.columns, emit));
}

/** What a member does for the statements that others coordinate. */
export function readHandlers(context: MemberContext): Handlers<'pin' | 'unpin' | 'read' | 'more' | 'close'> {
  const { services } = context;
  return {
    pin: (caller, body) => runTask(pin(context, caller, body)),
    unpin: ({ pins }, { id }) => {
      pins.get(id)?.release();
      pins.delete(id);
      return null;
    },
    read: (caller, request) => {
      const { source } = request;
      if ('plan' in source && source.recipe === null && !caller.plans.has(source.plan)) return null;
      const transaction =
        request.branch === null ? services.committer.begin() : caller.branches.get(request.branch)?.transaction;
      if (transaction === undefined) throw reroute('its transaction has ended');
      const notices: Notice[] = [];
      const scope = remoteScope(services, transaction, request.session, (notice) => notices.push(notice));
      const pages = new PagedTask((emit) => read(context, caller, request, { scope, transaction }, emit));
      return new ServedStream(request.stream, caller.streams, pages, scope.runner, notices).next();
    },
    more: ({ streams }, { stream }) => {
      const served = streams.get(stream);
      if (served === undefined) throw reroute('its rows are no longer being read');
      return served.next();
    },
    close: ({ streams }, { stream }) => {
      streams.get(stream)?.close();
      return null;
    },
  };
}
