// The coordinator's side of a read: one source of rows for each member that has some of the buckets.
import type { Table } from '../../engine/catalog/relation.js';
import type { DistributedPlan, FragmentCall, FragmentSource } from '../../engine/cluster/fragment.js';
import type { Execution } from '../../engine/execution/execution.js';
import type { Emit } from '../../engine/execution/plan.js';
import type { Task } from '../../engine/execution/task.js';
import { ask, type PageReply, type ReadRequest } from '../calls/methods.js';
import { factsOf } from '../calls/remote-scope.js';
import type { Link } from '../links/link.js';
import type { MemberContext } from '../member-context.js';
import { route } from '../placement/route.js';
import { PagedTask } from './paged-task.js';
import { readHere, scanBuckets } from './read-here.js';
import { RemoteSource } from './remote-source.js';
import type { SharedPoint } from './shared-point.js';
import type { StatementSnapshot } from './statement-snapshot.js';

interface Read {
  /** Null if the one member that is read chooses the snapshot. */
  readonly point: SharedPoint | null;
  readonly catalogVersion: number;
  readonly table: Table;
  readonly tables: readonly Table[];
  readonly buckets: readonly number[] | null;
  readonly command: number;
  runHere(execution: Execution, emit: Emit): Task;
  /** `isKnown` is false if the member has just said that it lacks the plan. */
  sourceFor(link: Link, isKnown: boolean): ReadRequest['source'];
}

let lastPlanId = 0;
const sentPlans = new WeakMap<DistributedPlan, { readonly id: number; readonly links: WeakSet<Link> }>();

function localSource(
  context: MemberContext,
  execution: Execution,
  read: Read,
  buckets: readonly number[],
): FragmentSource {
  const { scope, transaction, snapshot } = execution;
  const { table, tables, command, point } = read;
  const at = point && { pin: point.local, stamp: point.stamp };
  const local = { scope, transaction, command, bindings: execution, table, tables, buckets, at };
  const source: PagedTask = new PagedTask((emit) => {
    const task = readHere(context, local, (nested) => read.runHere(nested, emit));
    return untilEnd(task, () => snapshot.cursors?.delete(source));
  });
  return source;
}

function* untilEnd(task: Task, onEnd: () => void): Task {
  try {
    yield* task;
  } finally {
    onEnd();
  }
}

function remoteSource(
  context: MemberContext,
  execution: Execution,
  read: Read,
  member: number,
  buckets: readonly number[],
): FragmentSource {
  const { scope, transaction } = execution;
  const { peers, view, transactions } = context;
  const branch = transactions.coordinatorOf(transaction)?.branchForRead(member) ?? null;
  const open = async (link: Link, stream: number): Promise<PageReply> => {
    const request = {
      stream,
      buckets,
      revision: view.revision,
      catalogVersion: read.catalogVersion,
      branch: branch?.id ?? null,
      command: read.command,
      snapshot: read.point?.on(link) ?? null,
      session: factsOf(scope, transaction),
    };
    const page = await ask(link, 'read', { ...request, source: read.sourceFor(link, true) });
    return page ?? ((await ask(link, 'read', { ...request, source: read.sourceFor(link, false) })) as PageReply);
  };
  return new RemoteSource(execution, branch?.link ?? peers.openLink(member) ?? peers.connect(member), open);
}

function openSources(context: MemberContext, execution: Execution, read: Read): FragmentSource[] {
  const { snapshot } = execution;
  const sources: FragmentSource[] = [];
  for (const [member, buckets] of route(context, read.table, read.buckets)) {
    const source =
      member === context.membership.number
        ? localSource(context, execution, read, buckets)
        : remoteSource(context, execution, read, member, buckets);
    snapshot.cursors ??= new Set();
    snapshot.cursors.add(source);
    sources.push(source);
  }
  return sources;
}

export function openFragment(context: MemberContext, execution: Execution, call: FragmentCall): FragmentSource[] {
  const { fragment, buckets, outer, columns } = call;
  const { parameters, literals, outerRows, snapshot } = execution;
  const { shared: point, catalogVersion } = snapshot as StatementSnapshot;
  return openSources(context, execution, {
    point,
    catalogVersion,
    table: fragment.table,
    tables: fragment.tables,
    buckets,
    command: snapshot.command,
    runHere: (nested, emit) => fragment.run(nested, outer, columns, emit),
    sourceFor: (link, isKnown) => {
      const sent = sentPlans.get(fragment.plan) ?? { id: ++lastPlanId, links: new WeakSet() };
      const recipe = isKnown && sent.links.has(link) ? null : fragment.plan.recipe;
      sentPlans.set(fragment.plan, sent);
      sent.links.add(link);
      return {
        plan: sent.id,
        recipe,
        fragment: fragment.id,
        outer,
        columns,
        bindings: { parameters, literals, outerRows },
      };
    },
  });
}

/** No one else is writing to a claimed table, so each member can choose its own snapshot. */
export function readTable(context: MemberContext, execution: Execution, table: Table): FragmentSource[] {
  return openSources(context, execution, {
    point: null,
    catalogVersion: context.versions.current,
    table,
    tables: [table],
    buckets: null,
    command: ++execution.transaction.command,
    runHere: (nested, emit) => scanBuckets(nested, table, emit),
    sourceFor: () => ({ table: table.definition.id }),
  });
}
