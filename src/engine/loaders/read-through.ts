import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import { canHold } from '../../storage/indexes/key-range.js';
import { NONE } from '../../storage/rows/row-store.js';
import { COLD } from '../../storage/table/row-cursor.js';
import { Snapshot } from '../../storage/versions/snapshot.js';
import type { VersionOwner } from '../../storage/versions/version.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Table } from '../catalog/relation.js';
import type { EngineServices } from '../engine-services.js';
import { Execution, NO_BINDINGS } from '../execution/execution.js';
import { awaited, type Task } from '../execution/task.js';
import { SessionScope } from '../session/session-scope.js';
import { writeConflict } from '../transactions/row-locator.js';
import { TableRules } from '../writes/table-rules.js';
import { fetchRow } from './fetch-row.js';
import { PendingLoads } from './pending-loads.js';
import { storeLoadedRow } from './store-loaded-row.js';

const MAX_LOADS_IN_FLIGHT = 256;

export type ReadThrough = typeof readThrough;

/**
 * The row for a primary key that a statement's snapshot lacks. All who miss a key at the same time share one load,
 * which belongs to none of their transactions, and goes on if they are cancelled.
 */
export function* readThrough(execution: Execution, table: Table, key: Row, isTarget: boolean): Task<Row | null> {
  const { services } = execution.scope;
  const { catalog } = execution;
  const { columns } = table.store.resident.keyOrder;
  if (!key.every((value, part) => canHold(columns[part], value))) return null;
  const writer = writerOf(table, key);
  if (writer === execution.transaction || !isCurrent(catalog, table)) return null;
  const present = committedRow(services, table, key);
  if (isTarget) {
    // The transaction may have been shown this row, so its write must not pass it by in silence.
    if (present !== null && execution.transaction.isolation === 'repeatable read') throw writeConflict();
    return null;
  }
  if (present !== null) return present;

  const loads = PendingLoads.of(table);
  let loading = loads.find(key);
  if (loading === undefined) {
    if (loads.count >= MAX_LOADS_IN_FLIGHT) {
      const message = `the loader of table "${table.definition.name}" has ${MAX_LOADS_IN_FLIGHT} loads in flight already`;
      throw new SqlError('53400', message, { hint: 'Try again when some have finished.' });
    }
    const rules = TableRules.of(catalog, table);
    loading = loads.start(key, (isOvertaken) =>
      load(services, rules, key, execution.snapshot.point.stamp, () => writer !== null || isOvertaken()),
    );
  }
  const loaded = yield* awaited(loading);
  return committedRow(services, table, key) ?? loaded;
}

/** The open transaction that has inserted or deleted the key, if there is one. */
function writerOf({ store }: Table, key: Row): VersionOwner | null {
  const slot = store.resident.find(key);
  return slot === NONE ? null : (store.versions.versionOf(slot)?.owner ?? null);
}

/** The newest committed row with the key. */
function committedRow({ storage }: EngineServices, { store }: Table, key: Row): Row | null {
  const slot = store.lookup(key, new Snapshot(storage.timeline.glance(), null, 0), false);
  if (slot === NONE) return null;
  return slot === COLD ? store.coldRow : store.resident.rows.read(slot);
}

/** Whether no DDL has replaced the table's rows or its loader. */
function isCurrent(catalog: Catalog, table: Table): boolean {
  const now = catalog.findRelation(table.definition, []);
  return now?.kind === 'table' && now.store === table.store && now.definition.loader === table.definition.loader;
}

/** `stamp` is that of the snapshot which missed the key. */
async function load(
  services: EngineServices,
  { catalog, table }: TableRules,
  key: Row,
  stamp: number,
  isOvertaken: () => boolean,
): Promise<Row | null> {
  const shared = services.cluster?.loads;
  const row = await (shared?.isMissedEverywhere(table)
    ? shared.fetch(table, key, stamp)
    : fetchRow(services, catalog, table, key));
  const { current } = services.catalogs;
  if (row === null || isOvertaken() || current.findRelation(table.definition, []) !== table) return row;
  const scope = new SessionScope(0, services, {}, () => null);
  const execution = new Execution(scope, services.committer.begin(), NO_BINDINGS, 0, 'nothing');
  await scope.runner.advance(execution.within(storeLoadedRow(execution, TableRules.of(current, table), [...row])), 0);
  return row;
}
