import type { EngineServices } from '../engine/engine-services.js';
import type { SqlError } from '../sql/sql-error.js';
import { assembleMember } from './assemble-member.js';
import { Answerer } from './calls/answerer.js';
import { ddlHandlers } from './catalog/serve-ddl.js';
import { interrupted } from './cluster-errors.js';
import { ClusterMember } from './cluster-member.js';
import type { ClusterSettings } from './cluster-settings.js';
import { offerHandlers } from './copies/offer-rows.js';
import { Trimmer } from './copies/trimmer.js';
import { TableExpiry } from './expiry/table-expiry.js';
import { passOnUses, useHandlers } from './expiry/use-relay.js';
import type { MemberContext } from './member-context.js';
import { enrol } from './membership/enrol.js';
import { checkWelcome } from './membership/knock.js';
import { writeMemberMark } from './membership/member-mark.js';
import type { ViewChange } from './membership/view.js';
import { reportHandlers } from './operations/own-report.js';
import { levelHandlers } from './operations/set-levels.js';
import { placeNewTables } from './placement/place-new-tables.js';
import { awaitOwnCopies, handOverAll } from './placement/settling.js';
import { adoptQueues } from './queues/adopt-queues.js';
import { queueHandlers } from './queues/serve-queues.js';
import { readHandlers } from './reads/serve-reads.js';
import { runTask } from './run-task.js';
import { commitInCluster } from './transactions/commit.js';
import { CommitRelay } from './transactions/commit-relay.js';
import { Participant } from './transactions/participant.js';
import { restorePrepared } from './transactions/restore-prepared.js';
import { branchHandlers } from './transactions/serve-branches.js';
import { Upkeep } from './upkeep.js';

/** A server's life as a member: joining, being expelled and joining again, and leaving. */
export class ClusterNode {
  readonly context: MemberContext;
  readonly host: ClusterMember;
  private readonly participant: Participant;
  private readonly relay: CommitRelay;
  private readonly answerer: Answerer;
  private readonly upkeep: Upkeep;

  constructor(settings: ClusterSettings, services: EngineServices, explain: (error: unknown) => SqlError) {
    const context = assembleMember(settings, services, explain, {
      viewChanged: (change) => this.viewChanged(change),
      expelled: () => this.expelled(),
      catchUp: () => this.upkeep.catchUp(),
    });
    const trimmer = new Trimmer(context);
    const participant = new Participant(context, trimmer);
    const relay = new CommitRelay(context, participant);
    this.context = context;
    this.participant = participant;
    this.relay = relay;
    this.host = new ClusterMember(context);
    const tableExpiry = new TableExpiry(context);
    this.upkeep = new Upkeep(context, participant, trimmer, tableExpiry, this.host.locks);
    this.answerer = new Answerer(context, {
      ...readHandlers(context),
      ...offerHandlers(context),
      ...branchHandlers(context, participant),
      ...ddlHandlers(context),
      ...this.host.loads.handlers,
      ...queueHandlers(context, this.host.queues.desk),
      ...reportHandlers(context),
      ...levelHandlers(context),
      ...useHandlers(context),
      ...tableExpiry.handlers,
      ...this.host.locks.keeper.handlers,
      ...this.host.operator.backupParts.handlers,
    });
    services.committer.coordinator = (transaction) => commitInCluster({ context, participant, relay }, transaction);
  }

  /** Call it once the engine has its tables back. Afterwards the member has the cluster's catalog, and serves. */
  async join(): Promise<void> {
    const { context } = this;
    const { services, membership, holdings } = context;
    const { settings, etcd, keys } = membership;
    holdings.register(services.catalogs.current);
    const linkPort = await this.answerer.listen(settings.host, settings.port);
    await checkWelcome(context);
    const enrolment = await enrol(services, settings, etcd, keys);
    await restorePrepared(context, this.participant);
    this.upkeep.start();
    await membership.start(enrolment, linkPort);
    if (enrolment.isFounding) {
      const { format, clusterId, member } = enrolment;
      const { current } = services.catalogs;
      for (const table of current.tables()) await runTask(this.host.identities.level(table));
      const self = { number: member, host: settings.advertisedHost };
      await runTask(placeNewTables(context, current, self));
      await adoptQueues(context, self, () =>
        writeMemberMark(services.disks.main, { format, clusterId, member, isFounding: false }),
      );
    }
    this.host.queues.tenures.start();
    await awaitOwnCopies(context);
  }

  /** Tells drivers where this member accepts clients. */
  announce(clientPort: number): Promise<void> {
    return this.context.membership.announce({ clientPort });
  }

  /** Moves this member's buckets to the others, as far as they can take them. It goes on serving. */
  handOver(): Promise<void> {
    return handOverAll(this.context);
  }

  /** Gives the listeners that no other member has taken over this long to empty their queues, and stops them. */
  stopDelivering(drainTimeoutMs: number): Promise<void> {
    return this.host.queues.tenures.stop(drainTimeoutMs);
  }

  /** The engine must still be open, and its connections closed. */
  async close(): Promise<void> {
    const { membership, prepared, peers, changed, transactions } = this.context;
    const isQuiet = (): boolean => prepared.byId.size === 0 && transactions.attempts.size === 0;
    await this.host.operator.backupParts.close();
    await this.upkeep.stop();
    await runTask(changed.until(() => isQuiet() || !membership.isServing, membership.settings.timeoutMs));
    this.relay.sendForgets();
    passOnUses(this.context);
    await membership.close();
    peers.prune(true);
    await this.answerer.close();
    await this.host.operator.backupParts.close();
    await this.host.queues.tenures.settled();
    await runTask(
      changed.until(
        () => [...prepared.byId.values()].every(({ state }) => state === 'prepared'),
        membership.settings.timeoutMs,
      ),
    );
    // Those that are still in doubt are on disk, or go with the rest of what was only in memory.
    for (const each of [...prepared.byId.values()]) {
      if (each.state !== 'prepared') continue;
      this.participant.release(each);
      each.transaction.rollback();
    }
    await runTask(changed.until(() => transactions.ids.size === 0, membership.settings.timeoutMs));
  }

  private viewChanged({ hasNewMembers, placements }: ViewChange): void {
    const { view, holdings, peers } = this.context;
    const ids = hasNewMembers ? new Set([...placements, ...view.placements.keys()]) : placements;
    if (hasNewMembers) for (const links of [peers, this.answerer]) links.prune(false);
    holdings.refresh(ids);
    if (ids.size > 0) this.upkeep.noteChange(ids);
  }

  private expelled(): void {
    const { view, holdings, peers, services, transactions } = this.context;
    for (const links of [peers, this.answerer]) links.prune(true);
    holdings.refresh(new Set(view.placements.keys()));
    this.upkeep.interrupt();
    this.host.locks.check();
    // An idle client must not keep rows locked that are no longer this member's.
    for (const connection of services.connections.values()) {
      const { transaction } = connection;
      const holdsRows =
        transaction !== null &&
        transaction.versions.length > 0 &&
        transactions.coordinatorOf(transaction) !== undefined;
      if (holdsRows && connection.transactionStatus !== 'idle')
        connection.terminate(interrupted('its member lost touch with the others'));
    }
  }
}
