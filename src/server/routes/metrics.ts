import { AggregatorRegistry, Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import type { Engine } from '../../engine/engine.js';
import type { Monitor } from '../../engine/monitoring/monitor.js';
import { BUCKET_MICROS } from '../../engine/monitoring/traffic.js';
import type { HttpAnswer } from '../../net/http/front-end.js';
import { VERSION } from '../version.js';
import { METRIC_QUERIES, type MetricQuery } from './metric-queries.js';

/** Its observers cannot be removed, so the servers of one process share it. */
const processRegistry = new Registry();
collectDefaultMetrics({ register: processRegistry });

/** Everything is read at the scrape, so metrics cost nothing in between, and a dropped table leaves none behind. */
export async function scrape(engine: Engine): Promise<HttpAnswer> {
  const { monitor } = engine;
  const registry = durationRegistry(monitor);
  const registers = [registry];
  const count = (name: string, help: string, value: number): void => new Counter({ name, help, registers }).inc(value);
  const statementCount = monitor.traffic.bucketCounts.reduce((sum, each) => sum + each);
  count('gridd_statements_total', 'Statements that have ended', statementCount);
  count('gridd_statement_errors_total', 'Statements that failed', monitor.traffic.errors);
  count('gridd_slow_statements_total', 'Statements that were logged as slow', monitor.slowCount);
  new Gauge({ name: 'gridd_info', help: 'The version', labelNames: ['version'], registers }).labels(VERSION).set(1);
  new Gauge({ name: 'gridd_ready', help: '1 if /readyz answers 200', registers }).set(Number(engine.isReady()));
  addMemory(registry, engine);
  for (const query of METRIC_QUERIES) await addRows(registry, engine, query);
  return {
    status: 200,
    body: Buffer.from(await Registry.merge([registry, processRegistry]).metrics()),
    headers: { 'Content-Type': registry.contentType },
  };
}

/** prom-client's `Histogram` takes only single observations. This is its way in for counts that were made elsewhere. */
function durationRegistry({ traffic }: Monitor): Registry {
  const name = 'gridd_statement_duration_seconds';
  let count = 0;
  const buckets = BUCKET_MICROS.map((micros, index) => {
    count += traffic.bucketCounts[index];
    const le = Number.isFinite(micros) ? micros / 1e6 : '+Inf';
    return { metricName: `${name}_bucket`, labels: { le }, value: count };
  });
  const values = [
    ...buckets,
    { metricName: `${name}_sum`, labels: {}, value: traffic.totalMs / 1000 },
    { metricName: `${name}_count`, labels: {}, value: count },
  ];
  const help = 'How long statements took in the server';
  return AggregatorRegistry.aggregate([[{ name, help, type: 'histogram', aggregator: 'sum', values }]]) as Registry;
}

function addMemory(registry: Registry, { memory: { usedBytes, budgetBytes, levels } }: Engine): void {
  const gauge = (name: string, help: string, value: number): void =>
    new Gauge({ name: `gridd_memory_${name}_bytes`, help, registers: [registry] }).set(Math.round(value));
  gauge('used', 'Memory that counts against the budget', usedBytes);
  gauge('budget', 'The budget', budgetBytes);
  gauge('eviction', 'Where LRUHEAPPERCENT tables evict; 0 if unset', (budgetBytes * levels.evictionPercent) / 100);
  gauge('critical', 'Where writes are refused; 0 if unset', (budgetBytes * levels.criticalPercent) / 100);
}

async function addRows(registry: Registry, engine: Engine, { from, labels, metrics }: MetricQuery): Promise<void> {
  const labelNames = Object.keys(labels);
  const selected = [...Object.values(labels), ...metrics.map(([, expression]) => expression)];
  const rows = await engine.readAll(`/* untracked */ SELECT ${selected.join(', ')} FROM ${from}`);
  metrics.forEach(([name, , help], index) => {
    const Kind = name.endsWith('_total') ? Counter : Gauge;
    const metric = new Kind({ name, help, labelNames, registers: [registry] });
    for (const row of rows) {
      const value = row[labelNames.length + index];
      if (value !== null) metric.labels(...row.slice(0, labelNames.length).map(String)).inc(Number(value));
    }
  });
}
