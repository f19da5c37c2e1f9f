import { BIGINT, BOOLEAN, DOUBLE, INTEGER, TEXT } from '../../sql/types/sql-type.js';
import type { SystemTable, Table } from '../catalog/relation.js';
import type { BucketReport, MemberFigures, MemberReport } from '../cluster/member-reports.js';
import type { EngineServices } from '../engine-services.js';
import { forEveryone, readableTables, systemTable } from './system-tables.js';

/** A single server's name as a member. */
export const ALONE = 'server';

export function ownFigures({ budget }: EngineServices): MemberFigures {
  budget.relieve(0);
  const { user, system } = process.cpuUsage();
  const { budgetBytes, account, levels } = budget;
  const { evictionPercent, criticalPercent } = levels;
  return {
    pid: process.pid,
    budgetBytes,
    usedBytes: account.usedBytes,
    evictionPercent,
    criticalPercent,
    cpuMicros: user + system,
  };
}

function loneMember(services: EngineServices): MemberReport[] {
  const bucketCount = services.catalogs.current
    .tables()
    .reduce((sum, { store }) => sum + store.counts.byBucket.length, 0);
  const figures = { ...ownFigures(services), messagesSent: 0, messagesReceived: 0 };
  const place = { number: 1, name: ALONE, host: null, port: null, groups: [], isLeader: true, isSelf: true };
  return [{ ...place, state: 'serving', primaryCount: bucketCount, copyCount: bucketCount, figures }];
}

function loneBuckets(tables: readonly Table[]): BucketReport[] {
  return tables.flatMap((table) =>
    Array.from(
      table.store.counts.byBucket,
      (rowCount, bucket) =>
        ({ table, bucket, rowCount, primary: ALONE, spares: [], state: 'ready', epoch: 1 }) as const,
    ),
  );
}

export function memberTables(services: () => EngineServices): SystemTable[] {
  const members = systemTable<MemberReport>(
    'sys',
    'members',
    () => services().cluster?.operator.members() ?? loneMember(services()),
    {
      pid: [INTEGER, ({ figures }) => figures?.pid ?? null],
      heap_size_bytes: [BIGINT, ({ figures }) => figures?.budgetBytes ?? null],
      used_bytes: [BIGINT, ({ figures }) => figures?.usedBytes ?? null],
      eviction_percentage: [DOUBLE, ({ figures }) => figures?.evictionPercent ?? null],
      critical_percentage: [DOUBLE, ({ figures }) => figures?.criticalPercent ?? null],
      member_id: [INTEGER, ({ number }) => number],
      name: [TEXT, ({ name }) => name],
      host: [TEXT, ({ host }) => host],
      port: [INTEGER, ({ port }) => port],
      state: [TEXT, ({ state }) => state],
      server_groups: [TEXT, ({ groups }) => groups.join(',')],
      is_leader: [BOOLEAN, ({ isLeader }) => isLeader],
      is_self: [BOOLEAN, ({ isSelf }) => isSelf],
      primary_buckets: [INTEGER, ({ primaryCount }) => primaryCount],
      bucket_copies: [INTEGER, ({ copyCount }) => copyCount],
      messages_sent: [BIGINT, ({ figures }) => figures?.messagesSent ?? null],
      messages_received: [BIGINT, ({ figures }) => figures?.messagesReceived ?? null],
      cpu_micros: [BIGINT, ({ figures }) => figures?.cpuMicros ?? null],
    },
  );
  const buckets = systemTable<BucketReport>(
    'sys',
    'buckets',
    (context) => {
      const tables = readableTables(context).filter(({ definition }) => definition.distribution.kind === 'partitioned');
      return services().cluster?.operator.buckets(tables) ?? loneBuckets(tables);
    },
    {
      schema_name: [TEXT, ({ table }) => table.definition.schema],
      table_name: [TEXT, ({ table }) => table.definition.name],
      bucket_id: [INTEGER, ({ bucket }) => bucket],
      row_count: [BIGINT, ({ rowCount }) => rowCount],
      primary_member: [TEXT, ({ primary }) => primary],
      copy_members: [TEXT, ({ spares }) => spares.join(',')],
      copies: [INTEGER, ({ primary, spares }) => (primary === null ? 0 : 1) + spares.length],
      state: [TEXT, ({ state }) => state],
      epoch: [INTEGER, ({ epoch }) => epoch],
    },
  );
  return [members, buckets].map(forEveryone);
}
