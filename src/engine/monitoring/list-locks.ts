import type { VersionHome } from '../../storage/versions/version.js';
import type { Table } from '../catalog/relation.js';
import type { EngineServices } from '../engine-services.js';
import type { LockRequest } from '../transactions/advisory-locks.js';
import { TableGate } from '../transactions/table-gate.js';
import type { Transaction } from '../transactions/transaction.js';
import type { OpenConnection } from './open-connection.js';

/** A lock that is held or awaited. A transaction's row locks in one table are listed as one. */
export interface Lock {
  readonly connection: OpenConnection;
  /** A wait for a row or a table is a wait for the `transaction` that has it. */
  readonly kind: 'row' | 'table' | 'advisory' | 'transaction';
  readonly mode: 'shared' | 'exclusive';
  readonly granted: boolean;
  readonly table?: Table;
  readonly key?: string;
  readonly rowCount?: number;
  readonly blockedBy?: number;
}

/** For each connection that waits for a lock, the connection that has it; undefined if the server itself has. */
export function blockersOf({ connections, advisoryLocks }: EngineServices): Map<number, number | undefined> {
  const owners = new Map(Array.from(connections.values(), ({ transaction, id }) => [transaction, id]));
  const blockers = new Map<number, number | undefined>();
  for (const { id, transaction } of connections.values()) {
    if (transaction?.waitingFor) blockers.set(id, owners.get(transaction.waitingFor));
    const request = advisoryLocks.awaitedBy(id);
    if (request !== undefined) blockers.set(id, advisoryLocks.blockersOf(request)[0]);
  }
  return blockers;
}

export function listLocks(services: EngineServices, connections: readonly OpenConnection[]): Lock[] {
  const { advisoryLocks, catalogs } = services;
  const blockers = blockersOf(services);
  return connections.flatMap((connection): Lock[] => {
    const { id, transaction } = connection;
    const advisory = ({ key, shared }: LockRequest, granted: boolean): Lock => ({
      connection,
      kind: 'advisory',
      mode: shared ? 'shared' : 'exclusive',
      granted,
      key,
    });
    const locks = advisoryLocks.heldBy(id).map((request) => advisory(request, true));
    const awaited = advisoryLocks.awaitedBy(id);
    if (awaited !== undefined) locks.push({ ...advisory(awaited, false), blockedBy: blockers.get(id) });
    if (transaction === null) return locks;
    if (transaction.waitingFor !== null) {
      const key = String(transaction.waitingFor.id);
      locks.push({ connection, kind: 'transaction', mode: 'shared', granted: false, key, blockedBy: blockers.get(id) });
    }
    return [...tableLocks(connection, transaction, catalogs.current.tables()), ...locks];
  });
}

function tableLocks(connection: OpenConnection, transaction: Transaction, tables: readonly Table[]): Lock[] {
  const rowCounts = new Map<VersionHome, number>();
  for (const { home, run, older } of transaction.versions) {
    const added = run?.count ?? (older?.owner === transaction ? 0 : 1);
    rowCounts.set(home, (rowCounts.get(home) ?? 0) + added);
  }
  return tables.flatMap((table): Lock[] => {
    const mode = TableGate.of(table.store).modeOf(transaction);
    if (mode === null) return [];
    const lock: Lock = { connection, kind: 'table', mode, granted: true, table };
    const rowCount = rowCounts.get(table.store.versions);
    return rowCount ? [lock, { ...lock, kind: 'row', mode: 'exclusive', rowCount }] : [lock];
  });
}
