// A client's session, as far as it travels to other members.
import type { EngineServices } from '../../engine/engine-services.js';
import type { StatementScope } from '../../engine/execution/statement-scope.js';
import { SessionScope } from '../../engine/session/session-scope.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { Notice } from '../../sql/sql-error.js';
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
