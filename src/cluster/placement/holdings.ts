import type { Catalog } from '../../engine/catalog/catalog.js';
import type { Table } from '../../engine/catalog/relation.js';
import type { StorageContext, TableStore } from '../../storage/table/table-store.js';
import type { Membership } from '../membership/membership.js';
import { Holding } from './holding.js';
import { type Placement, participantsOf } from './placement.js';

function rootOf(catalog: Catalog, table: Table): Table {
  const { distribution } = table.definition;
  const parent = distribution.kind === 'partitioned' ? distribution.colocatedWith : undefined;
  return parent === undefined ? table : rootOf(catalog, catalog.table(parent));
}

/** Which placement each open table belongs to, and what this member has of it. It keeps the stores told. */
export class Holdings {
  private readonly byPlacement = new Map<number, Holding>();
  private readonly placementIds = new WeakMap<TableStore, number>();

  constructor(
    private readonly storage: StorageContext,
    private readonly membership: Membership,
  ) {}

  /** Call it for every catalog before its tables are used. */
  register(catalog: Catalog): void {
    for (const table of catalog.storedTables()) {
      if (this.placementIds.has(table.store)) continue;
      const { objectId } = rootOf(catalog, table).definition;
      this.placementIds.set(table.store, objectId);
      table.store.counts.own = this.of(objectId).primary;
    }
  }

  placementIdOf(store: TableStore): number {
    return this.placementIds.get(store) ?? 0;
  }

  placementOf(store: TableStore): Placement | undefined {
    return this.membership.view.placements.get(this.placementIdOf(store));
  }

  ofStore(store: TableStore): Holding {
    return this.of(this.placementIdOf(store));
  }

  of(placementId: number): Holding {
    let holding = this.byPlacement.get(placementId);
    if (holding === undefined) {
      holding = new Holding();
      this.byPlacement.set(placementId, holding);
    }
    return holding;
  }

  /** After a change of these placements, or of this member's incarnation. */
  refresh(placementIds: ReadonlySet<number>): void {
    if (placementIds.size === 0) return;
    const { number, incarnation, view } = this.membership;
    for (const id of placementIds) {
      const holding = this.of(id);
      const placement = view.placements.get(id);
      const buckets = placement?.holders[number] === incarnation ? placement.buckets : [];
      holding.primary = Uint8Array.from(buckets, ({ copies }) => Number(copies[0] === number));
      holding.inSync = Uint8Array.from(buckets, ({ copies }) => Number(copies.includes(number)));
      holding.heldCount = buckets.filter((bucket) => participantsOf(bucket).includes(number)).length;
    }
    for (const store of this.storage.tables) {
      if (!placementIds.has(this.placementIdOf(store))) continue;
      store.counts.own = this.ofStore(store).primary;
      // Rows that were spare copies may have expired unseen.
      if (store.expiry !== null) store.expiry.earliestMs = 0;
    }
    for (const id of placementIds) if (!view.placements.has(id)) this.byPlacement.delete(id);
  }
}
