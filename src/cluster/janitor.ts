import { catalogHolder } from '../engine/ddl/catalog-change.js';
import { isBehind } from './catalog/catch-up.js';
import type { MemberContext } from './member-context.js';

const MAX_DELETES = 100;

/** The leader's removal from etcd of what nothing needs. A key goes once two sweeps in a row have found it so. */
export class Janitor {
  private unneeded = new Set<string>();

  constructor(private readonly context: MemberContext) {}

  async sweep(): Promise<void> {
    const { etcd, isStillHere } = this.context.membership;
    const found = [...(await this.settledOutcomes()), ...(await this.leftByTables())];
    const keys = found.filter((key) => this.unneeded.has(key));
    this.unneeded = new Set(found);
    for (let start = 0; start < keys.length; start += MAX_DELETES) {
      await etcd.transact(
        [isStillHere],
        keys.slice(start, start + MAX_DELETES).map((key) => ({ delete: key })),
      );
    }
  }

  /** Those whose members are all here, or forgotten, and in no doubt. */
  private async settledOutcomes(): Promise<string[]> {
    const { view, membership, peers, prepared, services } = this.context;
    const outcomes = [...view.outcomes];
    if (outcomes.length === 0) return [];
    const here = new Set(view.live.keys());
    const inDoubt = new Set(prepared.byId.keys());
    await services.disks.main.writer.write();
    for (const member of here) {
      if (member !== membership.number) for (const id of await peers.ask(member, 'inDoubt', null)) inDoubt.add(id);
    }
    return outcomes
      .filter(
        ([id, { members }]) =>
          !inDoubt.has(id) && members.every((member) => here.has(member) || !view.known.has(member)),
      )
      .map(([id]) => membership.keys.of('outcome', id));
  }

  /** The placements and identity counters of tables that were dropped, or never committed. */
  private async leftByTables(): Promise<string[]> {
    const { view, membership, services, holdings } = this.context;
    const { etcd, keys } = membership;
    const { entries } = await etcd.range(keys.identities);
    // DDL that is under way holds the lock on every member, and has tables that the catalog lacks.
    if (catalogHolder(services) !== undefined || isBehind(this.context)) return [];
    const stores = services.catalogs.current.storedTables().map(({ store }) => store);
    const placementIds = new Set(stores.map((store) => holdings.placementIdOf(store)));
    const tableIds = new Set(stores.map(({ id }) => id));
    return [
      ...[...view.placements.keys()].filter((id) => !placementIds.has(id)).map((id) => keys.of('placement', id)),
      ...entries
        .map(({ key }) => key)
        .filter((key) => !tableIds.has(Number.parseInt(key.slice(keys.identities.length), 10))),
    ];
  }
}
