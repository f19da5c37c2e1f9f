import { NONE } from '../../storage/rows/row-store.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { RowUse } from '../../storage/table/use-recorder.js';
import { Snapshot } from '../../storage/versions/snapshot.js';
import { type Handlers, tell } from '../calls/methods.js';
import { tableById } from '../catalog/catalog-versions.js';
import type { MemberContext } from '../member-context.js';
import { participantsOf } from '../placement/placement.js';

const MAX_USES_PER_MESSAGE = 1000;

/** Tells the other copies which rows of IDLETIME tables have been read here, so that a new primary knows. */
export function passOnUses({ services, holdings, membership, peers }: MemberContext): void {
  for (const store of services.storage.tables) {
    const uses = store.uses?.takeUnshared();
    const buckets = uses && holdings.placementOf(store)?.buckets;
    if (!uses || !buckets) continue;
    const byMember = new Map<number, RowUse[]>();
    for (const use of uses) {
      for (const member of participantsOf(buckets[use[0]])) {
        if (member === membership.number) continue;
        const list = byMember.get(member) ?? [];
        byMember.set(member, list);
        list.push(use);
      }
    }
    for (const [member, list] of byMember) {
      // A member that cannot be reached is about to lose its copies.
      peers.connect(member).then(
        (link) => {
          while (list.length > 0) tell(link, 'uses', { table: store.id, uses: list.splice(0, MAX_USES_PER_MESSAGE) });
        },
        () => {},
      );
    }
  }
}

function adopt(store: TableStore, [, key, usedMs]: RowUse, snapshot: Snapshot): void {
  const { overflow, resident } = store;
  const slot = overflow?.hasRoomToBringBack() ? store.probe.locate(key) : resident.find(key);
  const seen = slot === NONE ? NONE : store.imageOf(slot, snapshot);
  if (seen === NONE) return;
  if (resident.lru?.has(slot)) resident.lru.touch(slot);
  store.uses?.adopt(slot, seen, usedMs);
}

export function useHandlers({ services }: MemberContext): Handlers<'uses'> {
  return {
    uses: (_, { table, uses }) => {
      const store = tableById(services.catalogs.current, table)?.store;
      const snapshot = Snapshot.ofAllAges(services.storage.timeline.glance());
      if (store !== undefined) for (const use of uses) adopt(store, use, snapshot);
      return null;
    },
  };
}
