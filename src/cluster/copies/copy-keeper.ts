import type { Table } from '../../engine/catalog/relation.js';
import type { Task } from '../../engine/execution/task.js';
import type { SessionScope } from '../../engine/session/session-scope.js';
import { SqlError } from '../../sql/sql-error.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { changePlacement } from '../placement/change-placement.js';
import { type Bucket, type Placement, participantsOf, withMembers } from '../placement/placement.js';
import { CopyWork } from './copy-work.js';

/** Fills the copies that this member is wanted for, and empties those that it no longer has. */
export class CopyKeeper {
  constructor(
    private readonly context: MemberContext,
    private readonly scope: SessionScope,
  ) {}

  /** Does one piece of work for the placement, and returns whether there was any. */
  *step(placement: Placement): Task<boolean> {
    const { view, membership } = this.context;
    const self = membership.number;
    const tables = this.tablesOf(placement);
    if (tables.length === 0) return false;
    const isHolding = view.isHolding(placement, self);
    const hasSource = ({ copies, wanted }: Bucket): boolean =>
      copies.length === 0 ? wanted[0] === self : view.isHolding(placement, copies[0]);
    const wanted = [...placement.buckets.entries()].filter(
      ([, bucket]) => isHolding && bucket.wanted.includes(self) && !bucket.copies.includes(self) && hasSource(bucket),
    );
    if (wanted.length > 0) {
      const [primary] = wanted[0][1].copies;
      yield* this.fill(
        placement,
        tables,
        primary,
        wanted.flatMap(([at, { copies }]) => (copies[0] === primary ? [at] : [])),
      );
      return true;
    }
    // Rows are let go only while another member is known to have them.
    const stale = [...placement.buckets.entries()].flatMap(([at, bucket]) => {
      const isStale = !participantsOf(bucket).includes(self) && view.isHolding(placement, bucket.copies[0]);
      return isStale && tables.some(({ store }) => store.counts.byBucket[at] > 0) ? [at] : [];
    });
    for (const table of stale.length > 0 ? tables : [])
      yield* new CopyWork(this.context, this.scope, table).wipe(new Set(stale));
    return stale.length > 0;
  }

  private tablesOf({ id }: Placement): Table[] {
    const { services, holdings } = this.context;
    return services.catalogs.current.storedTables().filter(({ store }) => holdings.placementIdOf(store) === id);
  }

  /** `primary` is undefined for buckets that have lost every copy, and start again empty. */
  private *fill(
    placement: Placement,
    tables: readonly Table[],
    primary: number | undefined,
    buckets: readonly number[],
  ): Task {
    const { context } = this;
    const { membership, holdings, clock, services } = context;
    const self = membership.number;
    const amend = (change: (bucket: Bucket) => Bucket): Promise<void> =>
      changePlacement(context, placement.id, (now) => ({
        ...now,
        buckets: now.buckets.map((bucket, at) =>
          buckets.includes(at) && bucket.epoch === placement.buckets[at].epoch ? change(bucket) : bucket,
        ),
      }));
    try {
      for (const table of tables) {
        const work = new CopyWork(context, this.scope, table);
        yield* work.wipe(new Set(buckets));
        if (primary !== undefined) yield* work.fill(primary, buckets);
      }
      yield Promise.all(services.disks.all.map(({ writer }) => writer.write()));
    } catch (error) {
      if (!(error instanceof SqlError && /^(53|58)/.test(error.code))) throw error;
      // Commits would go on failing here for as long as it was wanted.
      yield amend((bucket) => withMembers(bucket, bucket.copies, bucket.copies));
      throw new SqlError(error.code, `no room for a copy of table "${tables[0].definition.name}": ${error.message}`);
    }
    if (holdings.placementOf(tables[0].store) === undefined) throw reroute('the table has been dropped');
    for (const bucket of buckets) holdings.of(placement.id).completeSince.set(bucket, clock.tick());
    yield amend((bucket) => withMembers(bucket, [...new Set([...bucket.copies, self])], bucket.wanted));
  }
}
