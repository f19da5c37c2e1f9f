import { BIGINT, DOUBLE, INTEGER, type SqlType, TEXT, TIMESTAMPTZ } from '../../sql/types/sql-type.js';
import type { CatalogContext, SystemTable } from '../catalog/relation.js';
import type { EngineServices } from '../engine-services.js';
import { forEveryone, systemTable } from '../system/system-tables.js';
import type { LatencySummary } from './latency-histogram.js';
import type { SlowStatement } from './monitor.js';
import type { StatementGroup } from './statement-stats.js';

interface Timed {
  readonly latency: LatencySummary;
}

function milliseconds(name: keyof LatencySummary): readonly [SqlType, (item: Timed) => number | null] {
  return [DOUBLE, ({ latency }) => (latency.count === 0 ? null : latency[name] / 1000)];
}

const PERCENTILES = {
  p50_ms: milliseconds('p50Micros'),
  p95_ms: milliseconds('p95Micros'),
  p99_ms: milliseconds('p99Micros'),
  p999_ms: milliseconds('p999Micros'),
  max_ms: milliseconds('maxMicros'),
};

const toMicrosecond = (durationMs: number): number => Math.round(durationMs * 1000) / 1000;

export function statementTables(services: () => EngineServices): SystemTable[] {
  const groups = ({ access }: CatalogContext): (Timed & { readonly group: StatementGroup })[] =>
    services()
      .monitor.stats.all.filter(({ owner }) => access.maySee(owner.key))
      .map((group) => ({ group, latency: group.latencies.summary() }));
  const slow = ({ access }: CatalogContext): SlowStatement[] =>
    services().monitor.slowStatements.filter(({ owner }) => access.maySee(owner.key));
  const own = [
    systemTable('sys', 'statement_stats', groups, {
      user_name: [TEXT, ({ group }) => group.owner.name],
      statement: [TEXT, ({ group }) => group.text],
      calls: [BIGINT, ({ group }) => group.calls],
      errors: [BIGINT, ({ group }) => group.errors],
      row_count: [BIGINT, ({ group }) => group.rows],
      total_ms: [DOUBLE, ({ group }) => toMicrosecond(group.totalMs)],
      mean_ms: [DOUBLE, ({ group }) => toMicrosecond(group.totalMs / group.calls)],
      ...PERCENTILES,
      last_run_at: [TIMESTAMPTZ, ({ group }) => Math.round(Date.now() - performance.now() + group.lastEndMs) * 1000],
    }),
    systemTable('sys', 'slow_statements', slow, {
      ended_at: [TIMESTAMPTZ, ({ endedAtMs }) => endedAtMs * 1000],
      connection_id: [INTEGER, ({ connectionId }) => connectionId],
      user_name: [TEXT, ({ owner }) => owner.name],
      duration_ms: [DOUBLE, ({ elapsedMs }) => elapsedMs],
      row_count: [BIGINT, ({ rows }) => rows],
      error_code: [TEXT, ({ errorCode }) => errorCode],
      statement: [TEXT, ({ text }) => text],
    }),
  ];
  return [
    ...own.map(forEveryone),
    systemTable('sys', 'server_history', () => services().monitor.traffic.samples, {
      sampled_at: [TIMESTAMPTZ, ({ atMs }) => atMs * 1000],
      interval_ms: [DOUBLE, ({ lengthMs }) => toMicrosecond(lengthMs)],
      statements: [BIGINT, ({ latency }) => latency.count],
      errors: [BIGINT, ({ errors }) => errors],
      ...PERCENTILES,
      used_bytes: [BIGINT, ({ usedBytes }) => usedBytes],
      connections: [INTEGER, ({ connections }) => connections],
    }),
  ];
}
