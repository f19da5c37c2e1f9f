import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Choice } from '../parts/controls.js';
import { formatBytes, formatCompact, formatCount, formatMs, formatShare, plural } from '../parts/format.js';
import { Icon } from '../parts/icon.js';
import { Card, Meter, Page, Tile } from '../parts/layout.js';
import { Loaded } from '../parts/states.js';
import { type Series, TimeChart } from '../parts/time-chart.js';
import { WATCHER_NAME } from '../session/session.js';
import { useRows } from '../session/use-reading.js';
import { type MemoryRow, memoryLevel } from './memory-level.js';
import { NoTables, TableLink, type TableRow, useTables } from './tables/table-rows.js';

const SECONDS_BY_RANGE = { '1 min': 60, '5 min': 300, '15 min': 900 };
type Range = keyof typeof SECONDS_BY_RANGE;
const SHOWN_TABLES = 5;

type Sample = Readonly<Record<'at' | 'rate' | 'error_rate' | 'used_bytes', number>> &
  Readonly<Record<'p50_ms' | 'p95_ms' | 'p99_ms', number | null>>;

const HISTORY = `SELECT * FROM (
  SELECT CAST(extract(epoch FROM sampled_at) AS DOUBLE) AS at, statements * 1000 / interval_ms AS rate,
    errors * 1000 / interval_ms AS error_rate, p50_ms, p95_ms, p99_ms, used_bytes
  FROM sys.server_history ORDER BY sampled_at DESC LIMIT ?) AS latest ORDER BY at`;

const CONNECTIONS = `SELECT count(*) AS total, count(transaction_id) AS in_transaction,
  count(*) FILTER (WHERE state = 'waiting') AS waiting
  FROM sys.connections WHERE protocol <> 'internal' AND application_name <> '${WATCHER_NAME}'`;

function Charts({ samples, memory }: { readonly samples: Sample[]; readonly memory: MemoryRow }): JSX.Element {
  const times = samples.map(({ at }) => at);
  const series = (
    label: string,
    color: string,
    kind: Series['kind'],
    read: (sample: Sample) => number | null,
  ): Series => ({
    label,
    color,
    kind,
    values: samples.map(read),
  });
  const level = (percent: number) => (): number | null => (memory.heap_size_bytes * percent) / 100 || null;
  return (
    <>
      <TimeChart
        title="Throughput"
        note="per second"
        times={times}
        format={formatCompact}
        series={[
          series('Statements', '--series-1', 'area', ({ rate }) => Math.round(rate)),
          series('Errors', '--bad', 'line', ({ error_rate }) => Math.round(error_rate)),
        ]}
      />
      <TimeChart
        title="Latency"
        note="in the server"
        times={times}
        format={formatMs}
        isLogarithmic
        series={[
          series('p50', '--series-2', 'line', ({ p50_ms }) => p50_ms),
          series('p95', '--series-1', 'line', ({ p95_ms }) => p95_ms),
          series('p99', '--series-4', 'line', ({ p99_ms }) => p99_ms),
        ]}
      />
      <TimeChart
        title="Memory"
        note=""
        times={times}
        format={formatBytes}
        top={memory.heap_size_bytes}
        series={[
          series('Used', '--series-2', 'area', ({ used_bytes }) => used_bytes),
          series('Eviction', '--warn', 'level', level(memory.eviction_percentage)),
          series('Critical', '--bad', 'level', level(memory.critical_percentage)),
        ]}
      />
    </>
  );
}

function LargestTables({ tables }: { readonly tables: readonly TableRow[] }): JSX.Element {
  if (tables.length === 0) return <NoTables />;
  const largest = tables.toSorted((a, b) => b.memory_bytes - a.memory_bytes).slice(0, SHOWN_TABLES);
  return (
    <ul class="ranking">
      {largest.map((table) => (
        <li key={`${table.schema_name}.${table.table_name}`}>
          <TableLink table={table} />
          <span class="muted">{plural(table.row_count, 'row')}</span>
          <Meter share={table.memory_bytes / largest[0].memory_bytes} />
          <span>{formatBytes(table.memory_bytes)}</span>
        </li>
      ))}
    </ul>
  );
}

function Warning({ href, children }: { readonly href: string; readonly children: string }): JSX.Element {
  return (
    <a class="notice warn" href={href}>
      <Icon name="alert" />
      {children}
    </a>
  );
}

export function OverviewPage(): JSX.Element {
  const [range, setRange] = useState<Range>('5 min');
  const history = useRows<Sample>(HISTORY, [SECONDS_BY_RANGE[range]]);
  const memory = useRows<MemoryRow>('SELECT * FROM sys.members WHERE is_self').value?.[0];
  const connections = useRows<Record<'total' | 'in_transaction' | 'waiting', number>>(CONNECTIONS).value?.[0];
  const failing = useRows("SELECT name FROM sys.asynceventlisteners WHERE state = 'retrying'").value ?? [];
  const tables = useTables();
  const level = memory && memoryLevel(memory);
  const now = history.value?.at(-1);
  const ranges = Object.keys(SECONDS_BY_RANGE) as Range[];
  return (
    <Page
      title="Overview"
      note="This server's load and memory, second by second."
      tools={<Choice<Range> label="Time range" options={ranges} value={range} onChange={setRange} />}
    >
      {level?.tone === 'bad' && (
        <Warning href="#/tables">
          Memory is at the critical level, so writes are refused. See which tables hold it.
        </Warning>
      )}
      {failing.length > 0 && (
        <Warning href="#/listeners">{`${plural(failing.length, 'listener')} cannot deliver. See the last error.`}</Warning>
      )}
      <div class="tiles">
        <Tile label="Statements per second" value={formatCount(now?.rate)}>
          {formatCount(now?.error_rate)} failing
        </Tile>
        <Tile label="Latency, p99" value={formatMs(now?.p99_ms)}>
          {now?.p50_ms == null ? 'No statement in the last second' : `Median ${formatMs(now.p50_ms)}`}
        </Tile>
        <Tile label="Memory" value={formatBytes(memory?.used_bytes)}>
          {formatShare(level?.share)} of {formatBytes(memory?.heap_size_bytes)}
          {level && <Meter {...level} />}
        </Tile>
        <Tile label="Connections" value={formatCount(connections?.total)}>
          {formatCount(connections?.in_transaction)} in a transaction, {formatCount(connections?.waiting)} waiting
        </Tile>
      </div>
      <div class="pairs">
        {history.value && memory ? (
          <Charts samples={history.value} memory={memory} />
        ) : (
          <Card title="Throughput, latency and memory">
            <Loaded reading={history}>{() => null}</Loaded>
          </Card>
        )}
        <Card title="Largest tables" note="in memory" tools={<a href="#/tables">All tables</a>}>
          <Loaded reading={tables}>{(rows) => <LargestTables tables={rows} />}</Loaded>
        </Card>
      </div>
    </Page>
  );
}
