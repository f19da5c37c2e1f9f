import { SqlError } from '../../sql/sql-error.js';
import type { Identifier } from '../../sql/syntax/tree/node.js';
import type { DdlStatement } from '../../sql/syntax/tree/statement.js';
import { catalogHolder } from '../ddl/catalog-change.js';
import type { EngineServices } from '../engine-services.js';
import type { StatementScope } from '../execution/statement-scope.js';
import { PUBLIC } from './rights.js';

function restrictedUsers(statement: DdlStatement): readonly Identifier[] {
  if (statement.kind === 'dropUser') return statement.names;
  if (statement.kind === 'revoke') return statement.grantees;
  return statement.kind === 'alterUser' && statement.name !== undefined ? [statement.name] : [];
}

/**
 * An open transaction with DDL in it holds up all other DDL. A user must not fend off an ADMIN's REVOKE, ALTER USER
 * or DROP USER that way, so their connection is ended.
 */
export function evictCatalogHolder({ access, services }: StatementScope, statement: DdlStatement): void {
  const users = restrictedUsers(statement).map(({ name }) => name);
  if (users.length === 0 || !access.isAdmin) return;
  evictHolderAmong(services, users);
  services.cluster?.catalog.evictHolder(users);
}

/** For this server's own connections. */
export function evictHolderAmong(services: EngineServices, users: readonly string[]): void {
  const holder = catalogHolder(services);
  if (holder === undefined) return;
  const connection = [...services.connections.values()].find(({ transaction }) => transaction === holder);
  if (connection === undefined || connection.access.isAdmin) return;
  if (!users.some((name) => name === PUBLIC || name === connection.access.name)) return;
  connection.terminate(
    new SqlError('57P01', "terminating connection, whose DDL held up a change to its user's rights"),
  );
}
