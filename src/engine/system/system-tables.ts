import { BIGINT, INTEGER, type SqlType, TEXT } from '../../sql/types/sql-type.js';
import type { Row, Value } from '../../sql/types/value.js';
import type { Catalog } from '../catalog/catalog.js';
import type { ListenerDefinition } from '../catalog/definitions.js';
import type { CatalogContext, SystemTable, Table } from '../catalog/relation.js';
import type { ListenerHost, ListenerStatus } from '../listener-host.js';

/** A system table with one row for each of `items`, and a function for each column. */
export function systemTable<T>(
  schema: string,
  name: string,
  items: (context: CatalogContext) => readonly T[],
  columns: Readonly<Record<string, readonly [SqlType, (item: T) => Value]>>,
): SystemTable {
  const entries = Object.entries(columns);
  return {
    kind: 'system',
    definition: { schema, name, columns: entries.map(([column, [type]]) => ({ name: column, type })) },
    rows: (context): Row[] => items(context).map((item) => entries.map(([, [, read]]) => read(item))),
  };
}

/** Eviction that is due is done first, so that the figures are those that the next request would find. */
function settledTables({ catalog }: CatalogContext): Table[] {
  const tables = catalog.tables();
  for (const { store } of tables) store.overflow?.settle();
  return tables;
}

const coldRows = ({ store }: Table): number => store.overflow?.coldRows ?? 0;

const TABLE_STATS = systemTable('sys', 'table_stats', settledTables, {
  schema_name: [TEXT, ({ definition }) => definition.schema],
  table_name: [TEXT, ({ definition }) => definition.name],
  row_count: [BIGINT, ({ store }) => store.counts.total],
  rows_in_memory: [BIGINT, (table) => table.store.counts.total - coldRows(table)],
  rows_on_disk: [BIGINT, coldRows],
  memory_bytes: [BIGINT, ({ store }) => store.resident.usedBytes],
  evictions: [BIGINT, ({ store }) => store.overflow?.evictions ?? store.destroyedRows],
  allocated_bytes: [BIGINT, ({ store }) => store.memory.usedBytes],
  distribution: [TEXT, ({ definition }) => definition.distribution.kind],
  eviction_action: [TEXT, ({ definition }) => definition.eviction?.action ?? null],
});

function buckets({ catalog }: CatalogContext): { readonly table: Table; readonly bucket: number }[] {
  return catalog
    .tables()
    .filter(({ definition }) => definition.distribution.kind === 'partitioned')
    .flatMap((table) => Array.from(table.store.counts.byBucket.keys(), (bucket) => ({ table, bucket })));
}

const BUCKETS = systemTable('sys', 'buckets', buckets, {
  schema_name: [TEXT, ({ table }) => table.definition.schema],
  table_name: [TEXT, ({ table }) => table.definition.name],
  bucket_id: [INTEGER, ({ bucket }) => bucket],
  row_count: [BIGINT, ({ table, bucket }) => table.store.counts.byBucket[bucket]],
});

/** Only committed listeners have a state, so `committed` gives those. */
function listenerTable(host: ListenerHost, committed: () => Catalog): SystemTable {
  const listeners = (): (ListenerDefinition & ListenerStatus)[] =>
    Array.from(committed().listeners.values(), (definition) => ({ ...definition, ...host.status(definition.name) }));
  return systemTable('sys', 'asynceventlisteners', listeners, {
    name: [TEXT, ({ name }) => name],
    listener_class: [TEXT, ({ moduleName }) => moduleName],
    state: [TEXT, ({ state }) => state],
    batch_size: [INTEGER, ({ batchSize }) => batchSize],
    queued_events: [BIGINT, ({ queuedEvents }) => queuedEvents],
    queued_bytes: [BIGINT, ({ queuedBytes }) => queuedBytes],
    delivered_events: [BIGINT, ({ deliveredEvents }) => deliveredEvents],
    last_error: [TEXT, ({ lastError }) => lastError],
  });
}

export function systemTables(host: ListenerHost, committed: () => Catalog): SystemTable[] {
  return [TABLE_STATS, BUCKETS, listenerTable(host, committed)];
}
