import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { matches, Search } from '../parts/controls.js';
import { DataTable, type Field, numberField } from '../parts/data-table.js';
import { formatMoment, formatMs } from '../parts/format.js';
import { Card, Meter, Page } from '../parts/layout.js';
import { OpenInEditor, SqlText } from '../parts/sql-text.js';
import { Empty, Loaded } from '../parts/states.js';
import { useRows } from '../session/use-reading.js';

interface Statement {
  readonly statement: string;
  readonly user_name: string;
}

interface Slow extends Statement {
  readonly at: number;
  readonly connection_id: number;
  readonly duration_ms: number;
  readonly row_count: number;
  readonly error_code: string | null;
}

type Group = Statement & Readonly<Record<'calls' | 'errors' | 'total_ms' | 'p50_ms' | 'p99_ms' | 'max_ms', number>>;

const SLOW = 'SELECT CAST(extract(epoch FROM ended_at) AS DOUBLE) AS at, * FROM sys.slow_statements';
const GROUPS = 'SELECT statement, user_name, calls, errors, total_ms, p50_ms, p99_ms, max_ms FROM sys.statement_stats';
/** The server works out percentiles for each row, so this is asked less often than the rest. */
const GROUPS_EVERY_MS = 3000;

const TEXT_FIELDS: readonly Field<Statement>[] = [
  { title: 'Statement', class: 'wide', cell: ({ statement }) => <SqlText sql={statement} /> },
  { title: 'User', sortKey: ({ user_name }) => user_name, cell: ({ user_name }) => user_name },
];

const SLOW_FIELDS: readonly Field<Slow>[] = [
  { title: 'Ended', sortKey: ({ at }) => at, cell: ({ at }) => <span class="muted">{formatMoment(at)}</span> },
  ...TEXT_FIELDS,
  numberField('Rows', ({ row_count }) => row_count),
  numberField('Duration', ({ duration_ms }) => duration_ms, formatMs),
  {
    title: 'Outcome',
    cell: ({ error_code }) => <span class={`badge ${error_code ? 'bad' : 'good'}`}>{error_code ?? 'done'}</span>,
  },
  {
    title: 'Actions',
    class: 'actions',
    cell: ({ statement }) => <OpenInEditor sql={statement} class="button small" />,
  },
];

function groupFields(groups: readonly Group[]): Field<Group>[] {
  const allMs = groups.reduce((sum, { total_ms }) => sum + total_ms, 0);
  return [
    ...TEXT_FIELDS,
    numberField('Calls', ({ calls }) => calls),
    numberField('Errors', ({ errors }) => errors),
    numberField('p50', ({ p50_ms }) => p50_ms, formatMs),
    numberField('p99', ({ p99_ms }) => p99_ms, formatMs),
    numberField('Longest', ({ max_ms }) => max_ms, formatMs),
    {
      ...numberField('Total time', ({ total_ms }) => total_ms),
      cell: ({ total_ms }) => (
        <span class="metered">
          {formatMs(total_ms)} <Meter share={total_ms / allMs} />
        </span>
      ),
    },
  ];
}

export function StatementsPage(): JSX.Element {
  const [search, setSearch] = useState('');
  const slow = useRows<Slow>(SLOW);
  const groups = useRows<Group>(GROUPS, [], GROUPS_EVERY_MS);
  const isWanted = ({ statement, user_name }: Statement): boolean => matches(search, statement, user_name);
  return (
    <Page
      title="Statements"
      note="What was slow, and where the server's time goes."
      tools={<Search label="Filter statements" value={search} onChange={setSearch} />}
    >
      <div class="short-list">
        <Card title="Slow statements" note="the latest">
          <Loaded reading={slow}>
            {(rows) =>
              rows.length === 0 ? (
                <Empty icon="statements" title="Nothing has been slow">
                  To catch more, start the server with a lower <code>--slow-statement-ms</code>.
                </Empty>
              ) : (
                <DataTable
                  label="Slow statements"
                  rows={rows.filter(isWanted)}
                  fields={SLOW_FIELDS}
                  initialOrder={{ title: 'Ended', descending: true }}
                  keyOf={({ at, connection_id, duration_ms }) => `${at} ${connection_id} ${duration_ms}`}
                />
              )
            }
          </Loaded>
        </Card>
      </div>
      <Card title="All statements" note="grouped without their literals">
        <Loaded reading={groups}>
          {(rows) =>
            rows.length === 0 ? (
              <Empty icon="sql" title="No statement has run yet">
                Connect an application, or run one in <a href="#/sql">the SQL editor</a>.
              </Empty>
            ) : (
              <DataTable
                label="All statements"
                rows={rows.filter(isWanted)}
                fields={groupFields(rows)}
                initialOrder={{ title: 'Total time', descending: true }}
                keyOf={({ user_name, statement }) => `${user_name} ${statement}`}
              />
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}
