// In a cluster a listener's queue is a hidden table of one bucket, so it is committed, copied and failed over as any other.
import { BIGINT, BYTEA, INTEGER, SMALLINT, TEXT } from '../../sql/types/sql-type.js';
import type { ListenerDefinition, TableDefinition } from '../catalog/definitions.js';
import type { CatalogChange } from './catalog-change.js';
import { openTable, retireTable } from './table-install.js';

const SPARE_COPIES = 1;
const KEY_COLUMNS = [0, 1, 2];
/** src/cluster/queues/queue-rows.ts says what they hold. */
const COLUMNS = Object.entries({
  kind: SMALLINT,
  stamp: BIGINT,
  place: BIGINT,
  event_count: INTEGER,
  note: TEXT,
  events: BYTEA,
}).map(([name, type], at) => ({ name, type, notNull: KEY_COLUMNS.includes(at) }));

function definitionFor(change: CatalogChange, listener: ListenerDefinition): TableDefinition {
  const id = change.newId();
  const name = `queue of ${listener.name}`;
  const columns = KEY_COLUMNS.map((column) => ({ column, descending: false }));
  return {
    id,
    objectId: change.newId(),
    queueOf: listener.id,
    schema: 'sys',
    name,
    columns: COLUMNS,
    indexes: [{ id, objectId: change.newId(), name, columns, unique: true, origin: 'primaryKey' }],
    checks: [],
    foreignKeys: [],
    triggers: [],
    distribution: { kind: 'partitioned', by: { kind: 'hash', columns: [0] }, buckets: 1, redundancy: SPARE_COPIES },
    serverGroups: listener.serverGroups,
    eviction: { limit: { kind: 'heapPercent' }, action: 'overflow' },
    maxPartBytes: listener.maxQueueBytes,
    persistent: listener.persistence !== undefined,
    asynchronous: listener.persistence === 'asynchronous',
    diskStore: listener.diskStore,
    listeners: [],
  };
}

/** Gives each listener a queue table, and drops those whose listeners are gone. */
export function matchQueueTables(change: CatalogChange): void {
  const listeners = [...change.catalog.listeners.values()];
  for (const table of change.catalog.storedTables()) {
    const { queueOf } = table.definition;
    if (queueOf === undefined || listeners.some(({ id }) => id === queueOf)) continue;
    retireTable(change, change.claim(table));
    change.catalog = change.catalog.withoutRelation(table);
  }
  for (const listener of listeners) {
    if (change.catalog.queueTable(listener) !== undefined) continue;
    change.catalog = change.catalog.withRelation(openTable(change, definitionFor(change, listener)));
  }
}
