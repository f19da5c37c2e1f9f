import { BIGINT, BOOLEAN, TEXT } from '../../sql/types/sql-type.js';
import type { TableArchive, TableDefinition } from '../catalog/definitions.js';
import type { SystemTable } from '../catalog/relation.js';
import type { EngineServices } from '../engine-services.js';
import type { Task } from '../execution/task.js';
import type { QueueStatus } from '../listener-host.js';
import { queuesOf } from '../queue-access.js';
import { systemTable } from './system-tables.js';

const STORES = systemTable('sys', 'hdfsstores', ({ catalog }) => [...catalog.archiveStores.values()], {
  name: [TEXT, ({ name }) => name],
  location: [TEXT, ({ location }) => location],
  batch_bytes: [BIGINT, ({ batchBytes }) => batchBytes],
  batch_time_interval_ms: [BIGINT, ({ batchTimeIntervalMs }) => batchTimeIntervalMs],
  max_write_only_file_bytes: [BIGINT, ({ maxWriteOnlyFileBytes }) => maxWriteOnlyFileBytes],
  rollover_interval_ms: [BIGINT, ({ rolloverIntervalMs }) => rolloverIntervalMs],
});

type ArchivedTable = TableArchive & QueueStatus & { readonly table: TableDefinition };

/** Only committed tables have a queue. */
function* archivedTables(services: EngineServices): Task<ArchivedTable[]> {
  const found: ArchivedTable[] = [];
  for (const { definition: table } of services.catalogs.current.tables()) {
    const { archive } = table;
    if (archive !== undefined) found.push({ table, ...archive, ...(yield* queuesOf(services).status(archive.queue)) });
  }
  return found;
}

export function archiveTables(services: () => EngineServices): SystemTable[] {
  const tables = systemTable('sys', 'archived_tables', () => archivedTables(services()), {
    schema_name: [TEXT, ({ table }) => table.schema],
    table_name: [TEXT, ({ table }) => table.name],
    store: [TEXT, ({ store }) => store],
    write_only: [BOOLEAN, ({ writeOnly }) => writeOnly],
    location: [TEXT, ({ location }) => location],
    series: [TEXT, ({ series }) => series],
    state: [TEXT, ({ state }) => state],
    queued_events: [BIGINT, ({ queuedEvents }) => queuedEvents],
    lag_ms: [BIGINT, ({ lagMs }) => lagMs],
    last_error: [TEXT, ({ lastError }) => lastError],
    member: [TEXT, ({ member }) => member ?? null],
  });
  return [STORES, tables];
}
