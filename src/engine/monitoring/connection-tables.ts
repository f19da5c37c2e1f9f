import { BIGINT, BOOLEAN, DOUBLE, INTEGER, TEXT, TIMESTAMPTZ } from '../../sql/types/sql-type.js';
import type { CatalogContext, SystemTable } from '../catalog/relation.js';
import type { EngineServices } from '../engine-services.js';
import { forEveryone, systemTable } from '../system/system-tables.js';
import { blockersOf, listLocks } from './list-locks.js';
import type { OpenConnection } from './open-connection.js';
import { shownText } from './statement-text.js';

interface Listed {
  readonly connection: OpenConnection;
  readonly isWaiting: boolean;
  readonly blockedBy: number | undefined;
}

const RESTING_STATES = { idle: 'idle', active: 'idle in transaction', failed: 'idle in failed transaction' };

function stateOf({ connection: { activity, transactionStatus }, isWaiting }: Listed): string {
  if (activity.running === null) return RESTING_STATES[transactionStatus];
  return isWaiting ? 'waiting' : 'active';
}

function statementOf({ connection: { activity } }: Listed): string | null {
  return activity.running === null ? (activity.lastGroup?.text ?? null) : shownText(activity.running.sql);
}

function visibleConnections({ connections }: EngineServices, { access }: CatalogContext): OpenConnection[] {
  return [...connections.values()].filter((connection) => access.mayActOn(connection.access));
}

export function connectionTables(services: () => EngineServices): SystemTable[] {
  const listed = (context: CatalogContext): Listed[] => {
    const blockers = blockersOf(services());
    return visibleConnections(services(), context).map((connection) => ({
      connection,
      isWaiting: blockers.has(connection.id),
      blockedBy: blockers.get(connection.id),
    }));
  };
  return [
    systemTable('sys', 'connections', listed, {
      connection_id: [INTEGER, ({ connection }) => connection.id],
      user_name: [TEXT, ({ connection }) => connection.context.user],
      application_name: [TEXT, ({ connection }) => connection.applicationName],
      protocol: [TEXT, ({ connection }) => connection.peer?.protocol ?? 'internal'],
      client_address: [TEXT, ({ connection }) => connection.peer?.address ?? null],
      connected_at: [TIMESTAMPTZ, ({ connection }) => connection.activity.connectedAtMs * 1000],
      state: [TEXT, stateOf],
      state_ms: [DOUBLE, ({ connection }) => Math.round(performance.now() - connection.activity.sinceMs)],
      statement: [TEXT, statementOf],
      statement_count: [BIGINT, ({ connection }) => connection.activity.statementCount],
      transaction_id: [BIGINT, ({ connection }) => connection.transaction?.id ?? null],
      transaction_started_at: [TIMESTAMPTZ, ({ connection }) => connection.transaction?.startMicros ?? null],
      blocked_by: [INTEGER, ({ blockedBy }) => blockedBy ?? null],
    }),
    systemTable('sys', 'locks', (context) => listLocks(services(), visibleConnections(services(), context)), {
      connection_id: [INTEGER, ({ connection }) => connection.id],
      user_name: [TEXT, ({ connection }) => connection.context.user],
      transaction_id: [BIGINT, ({ connection }) => connection.transaction?.id ?? null],
      lock_type: [TEXT, ({ kind }) => kind],
      mode: [TEXT, ({ mode }) => mode],
      granted: [BOOLEAN, ({ granted }) => granted],
      schema_name: [TEXT, ({ table }) => table?.definition.schema ?? null],
      table_name: [TEXT, ({ table }) => table?.definition.name ?? null],
      row_count: [BIGINT, ({ rowCount }) => rowCount ?? null],
      lock_key: [TEXT, ({ key }) => key ?? null],
      blocked_by: [INTEGER, ({ blockedBy }) => blockedBy ?? null],
    }),
  ].map(forEveryone);
}
