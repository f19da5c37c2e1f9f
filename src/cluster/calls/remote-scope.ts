// A client's session, as far as it travels to other members.
import type { EngineServices } from '../../engine/engine-services.js';
import type { StatementScope } from '../../engine/execution/statement-scope.js';
import type { Task } from '../../engine/execution/task.js';
import { SessionScope } from '../../engine/session/session-scope.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { Notice } from '../../sql/sql-error.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import type { SessionFacts } from './methods.js';

export function factsOf({ user, database, settings }: StatementScope, { startMicros }: Transaction): SessionFacts {
  return { user, database, timeZone: settings.timeZone, lockTimeoutMs: settings.lockTimeoutMs, startMicros };
}

/** It may do everything: the coordinator has checked its user's rights. */
export function remoteScope(
  services: EngineServices,
  transaction: Transaction,
  facts?: SessionFacts,
  onNotice?: (notice: Notice) => void,
): SessionScope {
  const scope = new SessionScope(
    0,
    services,
    { user: facts?.user, database: facts?.database, onNotice },
    () => transaction,
  );
  if (facts !== undefined) {
    scope.settings.timeZone = facts.timeZone;
    scope.settings.lockTimeoutMs = facts.lockTimeoutMs;
    transaction.startMicros = facts.startMicros;
  }
  return scope;
}

/** Waits until this member is serving, with a view as new as the sender's. */
export function* catchUpWith({ membership, view, changed, patienceMs }: MemberContext, revision: number): Task {
  if (membership.isServing && view.seenRevision >= revision) return;
  const isReady = (): boolean => membership.isServing && view.seenRevision >= revision;
  yield* changed.until(() => isReady() || membership.isClosed, patienceMs);
  if (isReady()) return;
  throw reroute(`${view.nameOf(membership.number)} is not serving`);
}
