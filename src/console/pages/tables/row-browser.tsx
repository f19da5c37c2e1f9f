import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { forceQuotes } from '../../../sql/syntax/printer/spelling.js';
import { Search } from '../../parts/controls.js';
import type { Order } from '../../parts/data-table.js';
import { formatCount } from '../../parts/format.js';
import { Card } from '../../parts/layout.js';
import { ResultGrid, type Rows } from '../../parts/result-grid.js';
import { Loaded } from '../../parts/states.js';
import type { Session } from '../../session/session.js';
import { useReading } from '../../session/use-reading.js';
import type { TableName } from './table-rows.js';

const PAGE_ROWS = 50;
const TIMEOUT_MS = 10_000;

const KEY_COLUMNS = `SELECT a.attname AS name FROM pg_catalog.pg_index i
  JOIN pg_catalog.pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = ANY (i.indkey)
  WHERE i.indisprimary AND i.indrelid = CAST(to_regclass(?) AS oid) ORDER BY array_position(i.indkey, a.attnum)`;

interface View {
  /** The user's own SQL. */
  readonly condition: string;
  readonly order: Order | null;
  readonly offset: number;
}

/** The primary key comes last in the order, so that pages do not overlap. */
async function readPage(session: Session, name: TableName, view: View): Promise<Rows & { readonly hasMore: boolean }> {
  const table = `${forceQuotes(name.schema_name)}.${forceQuotes(name.table_name)}`;
  const { condition, order, offset } = view;
  const keys = (await session.read<{ name: string }>(KEY_COLUMNS, [table])).map(({ name }) => name);
  const sortKeys = [...new Set(order ? [order.title, ...keys] : keys)].map(
    (column) => forceQuotes(column) + (order?.descending ? ' DESC' : ''),
  );
  const sql = [
    `SELECT * FROM ${table}`,
    condition.trim() && `WHERE (${condition}\n)`,
    sortKeys.length > 0 && `ORDER BY ${sortKeys.join(', ')}`,
    `LIMIT ${PAGE_ROWS + 1} OFFSET ${offset}`,
  ]
    .filter(Boolean)
    .join(' ');
  const { columns, rows } = await session.withConnection((client) =>
    client.query(sql, [], { rowMode: 'array', timeoutMs: TIMEOUT_MS }),
  );
  return { columns, rows: rows.slice(0, PAGE_ROWS), hasMore: rows.length > PAGE_ROWS };
}

export function RowBrowser({ name }: { readonly name: TableName }): JSX.Element {
  const [view, setView] = useState<View>({ condition: '', order: null, offset: 0 });
  const [typed, setTyped] = useState('');
  const page = useReading(JSON.stringify([name, view]), (session) => readPage(session, name, view), null);
  const shownCount = page.value?.rows.length ?? 0;
  const turn = (label: string, offset: number, isPossible: boolean): JSX.Element => (
    <button type="button" class="button" disabled={!isPossible} onClick={() => setView({ ...view, offset })}>
      {label}
    </button>
  );
  const applyFilter = (event: Event): void => {
    event.preventDefault();
    setView({ ...view, condition: typed, offset: 0 });
    page.refresh();
  };
  return (
    <Card
      title="Rows"
      note={shownCount > 0 && `${formatCount(view.offset + 1)} to ${formatCount(view.offset + shownCount)}`}
      tools={
        <>
          <form class="tools condition" onSubmit={applyFilter}>
            <Search label="Condition, such as id > 100" value={typed} onChange={setTyped} />
            <button type="submit" class="button">
              {typed === view.condition ? 'Refresh' : 'Apply'}
            </button>
          </form>
          {turn('Previous', view.offset - PAGE_ROWS, view.offset > 0)}
          {turn('Next', view.offset + PAGE_ROWS, page.value?.hasMore === true)}
        </>
      }
    >
      <Loaded reading={page}>
        {(result) => (
          <ResultGrid result={result} order={view.order} onSort={(order) => setView({ ...view, order, offset: 0 })} />
        )}
      </Loaded>
    </Card>
  );
}
