import { TaskRunner } from '../engine/execution/task-runner.js';
import { SqlError } from '../sql/sql-error.js';
import { remoteScope } from './calls/remote-scope.js';
import { catchUpCatalog, isBehind } from './catalog/catch-up.js';
import { isReroute } from './cluster-errors.js';
import { CopyKeeper } from './copies/copy-keeper.js';
import { giveUpRoles } from './copies/give-up-roles.js';
import { PlacementWorker } from './copies/placement-worker.js';
import type { Trimmer } from './copies/trimmer.js';
import { EtcdError } from './etcd/etcd-client.js';
import type { TableExpiry } from './expiry/table-expiry.js';
import { passOnUses } from './expiry/use-relay.js';
import { Janitor } from './janitor.js';
import type { MemberContext } from './member-context.js';
import { CutWatch, LOOK_MS } from './membership/cut-watch.js';
import type { ClusterLocks } from './operations/cluster-locks.js';
import { PlacementRepair } from './placement/repair-placements.js';
import { DeadlockWatch } from './transactions/deadlock-watch.js';
import type { Participant } from './transactions/participant.js';
import { Resolver } from './transactions/resolver.js';

/** While a transaction or a change of the members may need help, and otherwise. */
const BUSY_TICK_MS = 50;
const IDLE_TICK_MS = LOOK_MS;
const SWEEP_MS = 20_000;

/** Runs work that may fail for want of a member or etcd, never twice at once. It is simply asked for again. */
class Chore {
  running: Promise<void> | null = null;

  constructor(
    private readonly context: MemberContext,
    private readonly work: () => Promise<unknown>,
  ) {}

  start(): void {
    this.running ??= this.work()
      .catch((error: unknown) => {
        if (!(error instanceof EtcdError || isReroute(error))) this.context.explain(error);
      })
      .then(() => {
        this.running = null;
      });
  }
}

/** All that a member does in the background. */
export class Upkeep {
  private readonly repair: PlacementRepair;
  private readonly workers: readonly PlacementWorker[];
  private readonly resolver: Resolver;
  private readonly deadlocks: DeadlockWatch;
  private readonly cuts: CutWatch;
  private readonly repairing: Chore;
  private readonly sweeping: Chore;
  private readonly expiring: Chore;
  private catchingUp: ReturnType<typeof catchUpCatalog> | null = null;
  private timer: NodeJS.Timeout | undefined;
  private sweptMs = performance.now();
  private lastCatalogFault = '';

  constructor(
    private readonly context: MemberContext,
    participant: Participant,
    private readonly trimmer: Trimmer,
    tableExpiry: TableExpiry,
    private readonly locks: ClusterLocks,
  ) {
    const { services, membership } = context;
    const scope = remoteScope(services, services.committer.begin());
    const keeper = new CopyKeeper(context, scope);
    const janitor = new Janitor(context);
    this.repair = new PlacementRepair(context);
    this.workers = [
      new PlacementWorker(context, scope.runner, (placement) => keeper.step(placement)),
      new PlacementWorker(context, new TaskRunner(), (placement) => giveUpRoles(context, placement)),
    ];
    this.resolver = new Resolver(context, participant);
    this.deadlocks = new DeadlockWatch(context);
    this.cuts = new CutWatch(context);
    this.repairing = new Chore(context, async () => {
      while (membership.isLeader && !membership.isClosed && (await this.repair.step()));
    });
    this.sweeping = new Chore(context, () => janitor.sweep());
    this.expiring = new Chore(context, () => tableExpiry.step());
  }

  start(): void {
    this.tickLater();
    for (const worker of this.workers) worker.start();
  }

  noteChange(placementIds: Iterable<number>): void {
    const ids = [...placementIds];
    for (const each of [this.repair, ...this.workers]) each.noteChange(ids);
    this.repairing.start();
    this.context.changed.fire();
  }

  interrupt(): void {
    for (const worker of this.workers) worker.interrupt();
  }

  /** Resolves once this member has the catalog that its view has. */
  async catchUp(): Promise<void> {
    while (isBehind(this.context) && !this.context.membership.isClosed) {
      this.catchingUp ??= catchUpCatalog(this.context);
      const attempt = this.catchingUp;
      try {
        await attempt.done;
      } finally {
        if (this.catchingUp === attempt) this.catchingUp = null;
      }
      this.noteChange(this.context.view.placements.keys());
    }
  }

  async stop(): Promise<void> {
    clearTimeout(this.timer);
    this.catchingUp?.cancel(new SqlError('57P01', 'the server is shutting down'));
    await Promise.allSettled([...this.workers.map((worker) => worker.stop()), this.catchingUp?.done]);
  }

  private tickLater(): void {
    const { transactions, prepared, membership, view } = this.context;
    const isBusy =
      transactions.ids.size + prepared.byId.size > 0 ||
      this.locks.areHeld ||
      !membership.isServing ||
      view.live.get(membership.number)?.cuts !== undefined;
    this.timer = setTimeout(() => this.tick(), isBusy ? BUSY_TICK_MS : IDLE_TICK_MS);
  }

  private tick(): void {
    const { membership, services, view } = this.context;
    this.tickLater();
    this.resolver.tick();
    this.deadlocks.tick();
    this.cuts.tick();
    this.repairing.start();
    this.locks.check();
    if (!membership.isServing) return;
    passOnUses(this.context);
    this.expiring.start();
    if (this.catchingUp === null && isBehind(this.context))
      this.catchUp().catch((error: Error) => this.reportCatalogFault(error));
    if (performance.now() - this.sweptMs < SWEEP_MS) return;
    this.sweptMs = performance.now();
    // For what no change of a placement announces: rows that a late commit left, and limits that a failover passed.
    for (const worker of this.workers) worker.noteChange(view.placements.keys());
    this.context.changed.fire();
    void this.trimmer.trim(services.catalogs.current.storedTables().map(({ store }) => store));
    if (membership.isLeader) this.sweeping.start();
  }

  private reportCatalogFault({ message }: Error): void {
    if (message !== this.lastCatalogFault)
      this.context.services.log.error({}, `cannot take over the cluster's catalog: ${message}`);
    this.lastCatalogFault = message;
  }
}
