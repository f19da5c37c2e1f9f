import { BIGINT, BOOLEAN, DOUBLE, type SqlType, TEXT } from '../../sql/types/sql-type.js';
import type { Value } from '../../sql/types/value.js';
import type { CatalogContext, SystemTable, Table } from '../catalog/relation.js';
import type { MemberStorage, StorageReport } from '../cluster/member-reports.js';
import type { EngineServices } from '../engine-services.js';
import type { Task } from '../execution/task.js';
import { ALONE } from './member-tables.js';
import { type DiskFigures, diskFigures, type TableFigures, tableFigures } from './storage-figures.js';
import { forEveryone, readableTables, systemTable } from './system-tables.js';

type Columns<T> = Readonly<Record<string, readonly [SqlType, (item: T) => Value]>>;

/** A table on one member, or on all of them. */
interface TableStats {
  readonly table: Table;
  readonly rowCount: number | null;
  readonly parts: readonly TableFigures[];
}

type StoreStats = DiskFigures & { readonly member: MemberStorage };

function sum({ parts }: TableStats, field: keyof TableFigures): number {
  return parts.reduce((total, part) => total + part[field], 0);
}

const keyReads = (stats: TableStats): number => sum(stats, 'hits') + sum(stats, 'misses');

const TABLE_COLUMNS: Columns<TableStats> = {
  schema_name: [TEXT, ({ table }) => table.definition.schema],
  table_name: [TEXT, ({ table }) => table.definition.name],
  row_count: [BIGINT, ({ rowCount }) => rowCount],
  rows_in_memory: [BIGINT, (stats) => sum(stats, 'rows') - sum(stats, 'coldRows')],
  rows_on_disk: [BIGINT, (stats) => sum(stats, 'coldRows')],
  memory_bytes: [BIGINT, (stats) => sum(stats, 'memoryBytes')],
  evictions: [BIGINT, (stats) => sum(stats, 'evictions')],
  expirations: [BIGINT, (stats) => sum(stats, 'expirations')],
  allocated_bytes: [BIGINT, (stats) => sum(stats, 'allocatedBytes')],
  distribution: [TEXT, ({ table }) => table.definition.distribution.kind],
  eviction_action: [TEXT, ({ table }) => table.definition.eviction?.action ?? null],
  persistence: [TEXT, ({ table }) => table.store.persistence],
  disk_store: [TEXT, ({ table }) => table.store.image?.disk.name ?? null],
  key_reads: [BIGINT, keyReads],
  memory_hits: [BIGINT, (stats) => sum(stats, 'hits')],
  hit_rate: [DOUBLE, (stats) => (keyReads(stats) === 0 ? null : sum(stats, 'hits') / keyReads(stats))],
};

const MEMBER_COLUMNS: Columns<{ readonly member: MemberStorage }> = {
  member_name: [TEXT, ({ member }) => member.name],
  is_self: [BOOLEAN, ({ member }) => member.isSelf],
};

/** A single server has its report without a wait. */
function fromReport<T>(
  { cluster, disks }: EngineServices,
  tables: readonly Table[],
  itemsOf: (report: StorageReport) => T[],
): T[] | Task<T[]> {
  function* onceReported(task: Task<StorageReport>): Task<T[]> {
    return itemsOf(yield* task);
  }
  if (cluster !== null) return onceReported(cluster.operator.storage(tables));
  const figures = tables.map(({ store }) => tableFigures(store));
  const member = { name: ALONE, isSelf: true, tables: figures, disks: disks.all.map(diskFigures) };
  return itemsOf({ members: [member], rowCounts: figures.map(({ rows }) => rows) });
}

export function storageTables(services: () => EngineServices): SystemTable[] {
  const perTable =
    <T>(itemsOf: (table: Table, at: number, report: StorageReport) => T[]) =>
    (context: CatalogContext): T[] | Task<T[]> => {
      const tables = readableTables(context);
      return fromReport(services(), tables, (report) => tables.flatMap((table, at) => itemsOf(table, at, report)));
    };
  const whole = perTable((table, at, { members, rowCounts }): TableStats[] => [
    { table, rowCount: rowCounts[at], parts: members.flatMap(({ tables }) => tables[at] ?? []) },
  ]);
  const byMember = perTable((table, at, { members }) =>
    members.flatMap((member) => {
      const figures = member.tables[at];
      return figures === null ? [] : [{ table, member, rowCount: figures.rows, parts: [figures] }];
    }),
  );
  const stores = (): StoreStats[] | Task<StoreStats[]> =>
    fromReport(services(), [], ({ members }) =>
      members.flatMap((member) => member.disks.map((disk) => ({ ...disk, member }))),
    );
  return [
    forEveryone(systemTable('sys', 'table_stats', whole, TABLE_COLUMNS)),
    forEveryone(
      systemTable<TableStats & { readonly member: MemberStorage }>('sys', 'member_table_stats', byMember, {
        ...MEMBER_COLUMNS,
        ...TABLE_COLUMNS,
        primary_rows: [BIGINT, (stats) => sum(stats, 'primaryRows')],
      }),
    ),
    systemTable<StoreStats>('sys', 'diskstores', stores, {
      name: [TEXT, ({ name }) => name],
      dir: [TEXT, ({ dir }) => dir],
      used_bytes: [BIGINT, ({ usedBytes }) => usedBytes],
      max_bytes: [BIGINT, ({ maxBytes }) => maxBytes],
      time_interval_ms: [BIGINT, ({ maxDelayMs }) => maxDelayMs],
      queued_bytes: [BIGINT, ({ queuedBytes }) => queuedBytes],
      last_error: [TEXT, ({ lastError }) => lastError],
      ...MEMBER_COLUMNS,
      log_bytes: [BIGINT, ({ logBytes }) => logBytes],
    }),
  ];
}
