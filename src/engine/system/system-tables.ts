import { BIGINT, DOUBLE, type SqlType, TEXT } from '../../sql/types/sql-type.js';
import type { Row, Value } from '../../sql/types/value.js';
import type { CatalogContext, SystemTable, Table } from '../catalog/relation.js';
import type { EngineServices } from '../engine-services.js';
import type { RowStream, Task } from '../execution/task.js';

/** A system table with one row for each of `items`, and a function for each column. `items` may be a task. */
export function systemTable<T>(
  schema: string,
  name: string,
  items: (context: CatalogContext) => readonly T[] | Task<readonly T[]>,
  columns: Readonly<Record<string, readonly [SqlType, (item: T) => Value]>>,
): SystemTable {
  const entries = Object.entries(columns);
  const rowOf = (item: T): Row => entries.map(([, [, read]]) => read(item));
  function* rowsOnceFound(task: Task<readonly T[]>): RowStream {
    yield* (yield* task).map(rowOf);
  }
  return {
    kind: 'system',
    definition: { schema, name, columns: entries.map(([column, [type]]) => ({ name: column, type })) },
    rows: (context) => {
      const found = items(context);
      return 'next' in found ? rowsOnceFound(found) : found.map(rowOf);
    },
  };
}

/** Opens a table of `sys` to users who are no ADMIN. It must leave out the rows that are not for them. */
export function forEveryone(table: SystemTable): SystemTable {
  return { ...table, isForEveryone: true };
}

export function readableTables({ catalog, access }: CatalogContext): Table[] {
  return catalog.tables().filter(({ definition }) => access.holds('select', definition));
}

/** Eviction that is due is done first, so that the figures are those that the next request would find. */
function settledTables(context: CatalogContext): Table[] {
  const tables = readableTables(context);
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
  evictions: [BIGINT, ({ store }) => (store.overflow?.evictions ?? 0) + store.destroyedRows],
  expirations: [BIGINT, ({ store }) => store.expiredRows],
  allocated_bytes: [BIGINT, ({ store }) => store.memory.usedBytes],
  distribution: [TEXT, ({ definition }) => definition.distribution.kind],
  eviction_action: [TEXT, ({ definition }) => definition.eviction?.action ?? null],
  persistence: [TEXT, ({ store }) => store.persistence],
  disk_store: [TEXT, ({ store }) => store.image?.disk.name ?? null],
  key_reads: [BIGINT, ({ store }) => store.memoryHits + store.memoryMisses],
  memory_hits: [BIGINT, ({ store }) => store.memoryHits],
  hit_rate: [
    DOUBLE,
    ({ store: { memoryHits: hits, memoryMisses: misses } }) => (hits + misses === 0 ? null : hits / (hits + misses)),
  ],
});

function diskStoreTable(services: () => EngineServices): SystemTable {
  return systemTable('sys', 'diskstores', () => services().disks.all, {
    name: [TEXT, ({ name }) => name],
    dir: [TEXT, ({ dir }) => dir],
    used_bytes: [BIGINT, ({ usedBytes }) => usedBytes],
    max_bytes: [BIGINT, ({ limits }) => (Number.isFinite(limits.maxBytes) ? limits.maxBytes : null)],
    time_interval_ms: [BIGINT, ({ limits }) => limits.maxDelayMs],
    queued_bytes: [BIGINT, ({ writer }) => writer.queuedBytes],
    last_error: [TEXT, ({ writer }) => writer.failure?.message ?? null],
  });
}

export function systemTables(services: () => EngineServices): SystemTable[] {
  return [forEveryone(TABLE_STATS), diskStoreTable(services)];
}
