import type { Catalog } from '../../engine/catalog/catalog.js';
import type { Table } from '../../engine/catalog/relation.js';
import type { LoggedChange } from '../../engine/transactions/change-log.js';
import type { TableStore } from '../../storage/table/table-store.js';
import { tableById } from '../catalog/catalog-versions.js';
import type { MemberContext } from '../member-context.js';
import { type Placement, participantsOf } from '../placement/placement.js';
import { noPrimary, requirePlacement } from '../placement/route.js';
import { addCopyChanges, type CopyChange } from '../writes/copy-changes.js';
import { keepsBuckets } from '../writes/partition-key.js';
import type { TableWrite } from './attempt.js';
import type { Coordinator } from './coordinator.js';

interface TablePlan {
  readonly table: Table;
  readonly placement: Placement;
  readonly buckets: Set<number>;
  /** A row has left a bucket, and its key may be in another now. */
  hasLeaver: boolean;
}

/** Who must prepare a transaction, by the view of this moment, and which of its changes each of them lacks. */
export class CommitPlan {
  readonly members = new Set<number>();
  readonly writes: TableWrite[] = [];
  isDurable = false;
  /** This member has the only copy of one of the buckets. */
  hasOnlyCopyHere = false;
  private readonly tables = new Map<TableStore, TablePlan | null>();

  constructor(
    private readonly context: MemberContext,
    { transaction, branches }: Coordinator,
  ) {
    const catalog = transaction.catalog ?? context.services.catalogs.current;
    for (const page of transaction.changes.pages()) {
      for (const change of page) if (change.audience.sharing !== undefined) this.note(catalog, change);
    }
    for (const plan of this.tables.values()) if (plan !== null) this.addMembers(plan);
    if (this.members.size === 0 && transaction.catalog === null) return;
    // Those that only hold locks must vouch that they still do.
    for (const [member, branch] of branches) if (branch.isNeeded) this.members.add(member);
    if (transaction.catalog !== null || transaction.versions.length > 0) this.members.add(context.membership.number);
    this.isDurable ||= transaction.catalog !== null;
  }

  /** Adds the parts of a change to the lists of the members that lack them. */
  distribute(change: LoggedChange, listFor: (member: number) => CopyChange[]): void {
    const { store, sharing } = change.audience;
    const plan = this.tables.get(store);
    if (sharing === undefined || !plan) return;
    const parts: CopyChange[] = [];
    addCopyChanges(parts, change);
    // One slot may then have been a primary's row and a spare copy in turn, so every member replays them all in order.
    const isReplayed = plan.hasLeaver && !keepsBuckets(plan.table);
    for (const part of parts) {
      const bucket = plan.placement.buckets[part[1]];
      for (const member of participantsOf(bucket)) {
        if (member !== bucket.copies[0] || !sharing.isOnPrimary || isReplayed) listFor(member).push(part);
      }
    }
  }

  private note(catalog: Catalog, { audience: { store }, before, after }: LoggedChange): void {
    let plan = this.tables.get(store);
    if (plan === undefined) {
      // The transaction may have gone on to drop or rewrite the table.
      const table = tableById(catalog, store.id);
      plan =
        table === undefined
          ? null
          : { table, placement: requirePlacement(this.context, table), buckets: new Set(), hasLeaver: false };
      this.tables.set(store, plan);
    }
    if (plan === null) return;
    if (after !== null) plan.buckets.add(store.counts.bucketOfRow(after));
    else plan.buckets.add(store.counts.bucketOfRow(before ?? []));
    plan.hasLeaver ||= after === null;
  }

  private addMembers({ table, placement, buckets }: TablePlan): void {
    const { view, membership } = this.context;
    for (const at of buckets) {
      const bucket = placement.buckets[at];
      const members = participantsOf(bucket);
      if (bucket.copies.length === 0 || !members.every((member) => view.isHolding(placement, member)))
        throw noPrimary(this.context, table, at);
      for (const member of members) this.members.add(member);
      this.hasOnlyCopyHere ||= bucket.copies.length === 1 && bucket.copies[0] === membership.number;
    }
    const epochs = Array.from(buckets, (at) => placement.buckets[at].epoch);
    this.writes.push({ table: table.store.id, placement: placement.id, buckets: [...buckets], epochs });
    this.isDurable ||= table.store.persistence === 'synchronous';
  }
}
