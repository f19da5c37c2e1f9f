import { storedObjects } from '../../engine/catalog/catalog-store.js';
import { Execution, NO_BINDINGS } from '../../engine/execution/execution.js';
import { awaited, type Task } from '../../engine/execution/task.js';
import { rowBytes } from '../../engine/memory/row-bytes.js';
import { SqlError } from '../../sql/sql-error.js';
import { Snapshot } from '../../storage/versions/snapshot.js';
import { ask } from '../calls/methods.js';
import { remoteScope } from '../calls/remote-scope.js';
import { catalogVersionOf, encodeCatalog } from '../catalog/catalog-record.js';
import { interrupted, unknownOutcome } from '../cluster-errors.js';
import { EtcdError } from '../etcd/etcd-client.js';
import { LinkLost } from '../links/link.js';
import type { MemberContext } from '../member-context.js';
import { allOf, type Settled, settle } from '../settled.js';
import { applyCopyChanges, type CopyChange } from '../writes/copy-changes.js';
import { type Attempt, isAlone, membersOf } from './attempt.js';
import type { BranchHandle } from './branch-handle.js';
import type { CommitPlan } from './commit-plan.js';
import type { CommitRelay } from './commit-relay.js';
import type { CommitTurn } from './commit-turn.js';
import type { Coordinator } from './coordinator.js';
import { decide } from './outcomes.js';
import type { Participant } from './participant.js';

/** A member is sent its changes in pieces of about this size. */
const PIECE_BYTES = 2 * 1024 * 1024;

export interface CommitParts {
  readonly context: MemberContext;
  readonly participant: Participant;
  readonly relay: CommitRelay;
}

let lastAttempt = 0;

/**
 * One try at a two-phase commit. If it throws 40003, the members that prepared it will settle it among themselves.
 * Any other failure means that it has committed nowhere and never will, and that the transaction is still open.
 */
export class CommitAttempt {
  private readonly context: MemberContext;
  private readonly attempt: Attempt;
  private readonly branches = new Map<number, BranchHandle>();
  private readonly asked: BranchHandle[] = [];
  private lists = new Map<number, CopyChange[]>();

  constructor(
    private readonly parts: CommitParts,
    private readonly coordinator: Coordinator,
    private readonly plan: CommitPlan,
    private readonly turn: CommitTurn,
  ) {
    const { context } = parts;
    const { membership, view, versions } = context;
    this.context = context;
    this.attempt = {
      id: `${membership.incarnation}.${++lastAttempt}`,
      coordinator: { member: membership.number, incarnation: membership.incarnation },
      members: Array.from(plan.members, (member) => ({ member, incarnation: view.live.get(member)?.incarnation ?? 0 })),
      writes: plan.writes,
      isDurable: plan.isDurable,
      isCoordinatorFirst: plan.hasOnlyCopyHere,
      catalogVersion: coordinator.transaction.catalog === null ? null : versions.current + 1,
    };
  }

  /** The transaction has ended when it returns. */
  *run(): Task {
    const { attempt, context } = this;
    for (const member of this.plan.members) {
      if (member !== context.membership.number) this.branches.set(member, yield* this.coordinator.branchOn(member));
    }
    yield* this.sendPieces();
    if (isAlone(attempt)) return yield* this.commitAlone();
    context.transactions.attempts.set(attempt.id, null);
    let stamp: number;
    try {
      stamp = yield* this.prepareAll();
      if (attempt.catalogVersion !== null) yield* this.commitCatalog(stamp);
      else {
        yield* this.turn.wait();
        // It is past the stamps of all who prepared it, of earlier turns, and of the snapshots that passed it by.
        stamp = context.clock.tick();
      }
    } catch (error) {
      context.prepared.holdReaders(attempt.id);
      try {
        if (!(error instanceof SqlError && error.code === '40003')) yield* this.withdrawAll();
      } finally {
        context.transactions.attempts.delete(attempt.id);
      }
      throw error;
    }
    context.prepared.holdReaders(attempt.id);
    const everywhere = this.parts.relay.commit(attempt, stamp, [...this.branches.values()]);
    if (!this.isHere) this.endHere();
    // After DDL, a client may go straight on to another member.
    if (attempt.catalogVersion !== null) yield everywhere;
  }

  private get isHere(): boolean {
    return this.plan.members.has(this.context.membership.number);
  }

  /** Sends all but the last piece of each member's changes, and applies this member's own. */
  private *sendPieces(): Task {
    const listFor = (member: number): CopyChange[] => {
      const list = this.lists.get(member) ?? [];
      this.lists.set(member, list);
      return list;
    };
    let sizeBytes = 0;
    for (const page of this.coordinator.transaction.changes.pages()) {
      for (const change of page) {
        this.plan.distribute(change, listFor);
        sizeBytes += rowBytes(change.after ?? change.before ?? []);
        if (sizeBytes < PIECE_BYTES) continue;
        const sent = Array.from(this.branches, ([member, branch]) =>
          settle(branch.step('copy', { changes: listFor(member) })),
        );
        yield* this.applyHere();
        yield* allOf(sent);
        this.lists = new Map();
        sizeBytes = 0;
      }
    }
    yield* this.applyHere();
  }

  private *applyHere(): Task {
    const { services, membership, versions } = this.context;
    const changes = this.lists.get(membership.number);
    if (changes === undefined) return;
    const { transaction, session } = this.coordinator;
    const snapshot = new Snapshot(services.storage.timeline.glance(), transaction, ++transaction.command);
    const execution = new Execution(remoteScope(services, transaction, session), transaction, NO_BINDINGS, 0, snapshot);
    yield* applyCopyChanges(this.context, execution, versions.current, changes);
  }

  private prepareOn(member: number, branch: BranchHandle): Promise<Settled<number>> {
    this.asked.push(branch);
    return settle(branch.step('prepare', { attempt: this.attempt, changes: this.lists.get(member) ?? [] }));
  }

  private *commitAlone(): Task {
    const { turn, coordinator } = this;
    yield* turn.wait();
    if (this.isHere)
      return void (yield* this.parts.participant.commitAlone(coordinator.transaction, this.attempt, () => turn.pass()));
    const [[member, branch]] = this.branches;
    const wasOpen = branch.link.isOpen;
    const outcome = yield* awaited(this.prepareOn(member, branch));
    if ('error' in outcome) {
      throw outcome.error instanceof LinkLost && wasOpen
        ? unknownOutcome(`${this.context.view.nameOf(member)} did not answer`)
        : outcome.error;
    }
    branch.detach();
    this.endHere();
  }

  private *prepareAll(): Task<number> {
    const { attempt, coordinator } = this;
    const { participant } = this.parts;
    const stamps = attempt.isCoordinatorFirst ? [yield* participant.prepare(coordinator.transaction, attempt)] : [];
    const requests = Array.from(this.branches, ([member, branch]) => this.prepareOn(member, branch));
    if (this.isHere && !attempt.isCoordinatorFirst)
      stamps.push(yield* participant.prepare(coordinator.transaction, attempt));
    return Math.max(...stamps, ...(yield* allOf(requests)));
  }

  private *commitCatalog(stamp: number): Task {
    const { membership, view, services, changed, patienceMs } = this.context;
    const { id, catalogVersion } = this.attempt;
    const version = catalogVersion as number;
    const objects = storedObjects(this.coordinator.transaction.catalog ?? services.catalogs.current);
    const value = encodeCatalog({ version, nextId: services.catalogs.nextId, objects });
    yield* changed.until(() => catalogVersionOf(view.catalog) >= version - 1, patienceMs);
    if (catalogVersionOf(view.catalog) !== version - 1) throw interrupted('the catalog was changed by another member');
    const key = membership.keys.of('catalog');
    const also = {
      when: [membership.isStillHere, { key, modRevision: view.catalog?.modRevision ?? 0 }],
      writes: [{ put: key, value }],
    };
    const proposal = { isCommitted: true, stamp, members: membersOf(this.attempt) };
    const outcome = yield* awaited(settle(decide(membership, id, proposal, also)));
    if ('value' in outcome && outcome.value?.isCommitted) return;
    if ('value' in outcome) throw interrupted('its member lost touch with the others');
    const { error } = outcome;
    if (!(error instanceof EtcdError)) throw error;
    throw error.isOutcomeUnknown ? unknownOutcome(error.message) : interrupted(error.message);
  }

  /** This member's own promise is the last to go, since the others may count on it if they are left to themselves. */
  private *withdrawAll(): Task {
    const { attempt, context } = this;
    const requests = this.asked.map(({ link, id }) =>
      settle(ask(link, 'withdraw', { branch: id, attempt: attempt.id })),
    );
    const answers = yield* awaited(Promise.all(requests));
    if (answers.some((answer) => 'error' in answer)) {
      const proposal = { isCommitted: false, stamp: null, members: membersOf(attempt) };
      const outcome = yield* awaited(settle(decide(context.membership, attempt.id, proposal)));
      if (!('value' in outcome) || outcome.value?.isCommitted)
        throw unknownOutcome('its member lost touch with the others');
    }
    const own = context.prepared.byId.get(attempt.id);
    if (own !== undefined) yield this.parts.participant.withdraw(own);
  }

  /** For a transaction that has no rows on this member. */
  private endHere(): void {
    this.coordinator.transaction.finish();
  }
}
