import type { Task } from '../../engine/execution/task.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';

/** Waits until this member is serving, with a view as new as the sender's. */
export function* catchUpWith({ membership, view, changed, patienceMs }: MemberContext, revision: number): Task {
  if (membership.isServing && view.seenRevision >= revision) return;
  const isReady = (): boolean => membership.isServing && view.seenRevision >= revision;
  yield* changed.until(() => isReady() || membership.isClosed, patienceMs);
  if (isReady()) return;
  throw reroute(`${view.nameOf(membership.number)} is not serving`);
}
