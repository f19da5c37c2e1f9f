import { EtcdError } from '../etcd/etcd-client.js';
import type { MemberContext } from '../member-context.js';
import { encodeLayout, type Layout, type Placement } from './placement.js';

/**
 * Writes what `change` makes of a placement, starting again if another member wrote first. It resolves only when no
 * write of its own can still land unseen: the view shows it, or this incarnation has ended.
 */
export async function changePlacement(
  { membership, view, changed }: MemberContext,
  id: number,
  change: (placement: Placement) => Layout,
): Promise<void> {
  const { incarnation, etcd, keys } = membership;
  const isHere = (): boolean => membership.incarnation === incarnation && incarnation !== 0 && !membership.isClosed;
  const key = keys.of('placement', id);
  for (let placement = view.placements.get(id); placement && isHere(); placement = view.placements.get(id)) {
    const value = encodeLayout(change(placement));
    if (value === encodeLayout(placement)) return;
    const when = [membership.isStillHere, { key, modRevision: placement.modRevision }];
    while (isHere() && view.placements.get(id) === placement) {
      try {
        const { succeeded, revision } = await etcd.transact(when, [{ put: key, value }]);
        if (succeeded) return await membership.reach(revision);
      } catch (error) {
        if (!(error instanceof EtcdError)) throw error;
      }
      if (view.placements.get(id) === placement) await changed.next();
    }
  }
}
