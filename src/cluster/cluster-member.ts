import type { Table } from '../engine/catalog/relation.js';
import type { ClientAddress, ClusterHost } from '../engine/cluster/cluster-host.js';
import type { FragmentCall, FragmentSource } from '../engine/cluster/fragment.js';
import type { RoutedWriter } from '../engine/cluster/routed-writer.js';
import type { Execution } from '../engine/execution/execution.js';
import type { LockedRow } from '../engine/execution/execution-context.js';
import type { Emit } from '../engine/execution/plan.js';
import type { BoundPlan } from '../engine/execution/run-plan.js';
import type { StatementScope } from '../engine/execution/statement-scope.js';
import type { Task } from '../engine/execution/task.js';
import type { Transaction } from '../engine/transactions/transaction.js';
import type { TableRules } from '../engine/writes/table-rules.js';
import type { SqlError } from '../sql/sql-error.js';
import type { Row } from '../sql/types/value.js';
import { ClusterCatalog } from './catalog/cluster-catalog.js';
import { notServing } from './cluster-errors.js';
import type { MemberContext } from './member-context.js';
import { ClusterLocks } from './operations/cluster-locks.js';
import { Operator } from './operations/operator.js';
import { bucketCountOf } from './placement/placement.js';
import { ClusterQueues } from './queues/cluster-queues.js';
import { ClusterLoads } from './reads/cluster-loads.js';
import { openFragment, readTable } from './reads/open-sources.js';
import { StatementRun } from './reads/run-statement.js';
import { ClusterWriter } from './writes/cluster-writer.js';
import { hasKeys, lockRow } from './writes/find-rows.js';
import { IdentityBlocks } from './writes/identity-blocks.js';

/** What a member that holds none of a table takes its size to be. */
const UNKNOWN_TABLE_ROWS = 1000;
/** A statement does not fit the catalog, or its grants. A syntax error would be one under any catalog. */
const CATALOG_FAULT = /^(?:3F|42(?!601))/;

/** The cluster, as the engine of one member sees it. */
export class ClusterMember implements ClusterHost {
  readonly catalog: ClusterCatalog;
  readonly identities: IdentityBlocks;
  readonly operator: Operator;
  readonly locks: ClusterLocks;
  readonly queues: ClusterQueues;
  readonly loads: ClusterLoads;

  constructor(private readonly context: MemberContext) {
    this.catalog = new ClusterCatalog(context);
    this.identities = new IdentityBlocks(context.membership);
    this.queues = new ClusterQueues(context);
    this.loads = new ClusterLoads(context);
    this.operator = new Operator(context);
    this.locks = new ClusterLocks(context);
  }

  get address(): ClientAddress {
    const { settings, number } = this.context.membership;
    return this.addressOf(number) ?? { host: settings.advertisedHost, port: 0 };
  }

  get mapVersion(): number {
    return this.context.view.revision;
  }

  vouchFor(failure: SqlError): SqlError {
    return CATALOG_FAULT.test(failure.code) && !this.context.membership.isServing ? notServing() : failure;
  }

  estimateRows({ store, definition }: Table): number {
    const { heldCount } = this.context.holdings.ofStore(store);
    return heldCount === 0
      ? UNKNOWN_TABLE_ROWS
      : Math.round((store.estimatedRows * bucketCountOf(definition)) / heldCount);
  }

  runPlan(scope: StatementScope, transaction: Transaction, bound: BoundPlan, emit: Emit, depth: number): Task<number> {
    return new StatementRun(this.context, scope, transaction, bound, depth).run(emit);
  }

  openFragment(execution: Execution, call: FragmentCall): FragmentSource[] {
    return openFragment(this.context, execution, call);
  }

  readTable(execution: Execution, table: Table): FragmentSource[] {
    return readTable(this.context, execution, table);
  }

  writer(execution: Execution, rules: TableRules): RoutedWriter {
    return new ClusterWriter(this.context, execution, rules);
  }

  lockRow(execution: Execution, table: Table, row: Row, wait: 'wait' | 'nowait' | 'skip'): Task<LockedRow | null> {
    return lockRow(this.context, execution, table, row, wait);
  }

  hasKeys(execution: Execution, table: Table, indexId: number, keys: readonly Row[]): Task<boolean[]> {
    return hasKeys(this.context, execution, table, indexId, keys);
  }

  bucketOwners({ store }: Table): { readonly version: number; readonly owners: (ClientAddress | null)[] } {
    const { holdings, view } = this.context;
    const placement = holdings.placementOf(store);
    const owners = placement?.buckets.map(({ copies: [primary] }) =>
      view.isHolding(placement, primary) ? this.addressOf(primary) : null,
    );
    return { version: view.revision, owners: owners ?? [] };
  }

  addresses(): ClientAddress[] {
    const staying = [...this.context.view.live.values()].filter(({ isLeaving }) => !isLeaving);
    return staying.flatMap(({ number }) => this.addressOf(number) ?? []);
  }

  private addressOf(member: number): ClientAddress | null {
    const live = this.context.view.live.get(member);
    return live?.clientPort ? { host: live.host, port: live.clientPort } : null;
  }
}
