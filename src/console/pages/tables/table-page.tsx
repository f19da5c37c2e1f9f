import type { JSX } from 'preact';
import { formatBytes, formatCount, formatShare, plural } from '../../parts/format.js';
import { Card, Meter, Page, Tile } from '../../parts/layout.js';
import { OpenInEditor, SqlText } from '../../parts/sql-text.js';
import { Empty, Loaded } from '../../parts/states.js';
import { useRows } from '../../session/use-reading.js';
import { RowBrowser } from './row-browser.js';
import { type TableName, type TableRow, TableTraits } from './table-rows.js';

const OF_TABLE = 'WHERE schema_name = :schema_name AND table_name = :table_name';

function Definition({ name }: { readonly name: TableName }): JSX.Element {
  const reading = useRows<{ definition: string }>(
    `SELECT definition FROM sys.table_definitions ${OF_TABLE}`,
    name,
    5000,
  );
  const sql = reading.value?.[0]?.definition ?? '';
  return (
    <Card title="Definition" tools={<OpenInEditor sql={sql} class="button small" />}>
      <Loaded reading={reading}>
        {() => (
          <pre class="definition">
            <SqlText sql={sql} />
          </pre>
        )}
      </Loaded>
    </Card>
  );
}

function Figures({ table }: { readonly table: TableRow }): JSX.Element {
  return (
    <div class="tiles">
      <Tile label="Rows in memory" value={formatCount(table.rows_in_memory)}>
        {formatBytes(table.memory_bytes)}
        <Meter share={table.rows_in_memory / table.row_count} />
      </Tile>
      <Tile label="Rows only on disk" value={formatCount(table.rows_on_disk)}>
        {plural(table.row_count, 'row')} in all
      </Tile>
      <Tile label="Hit rate" value={formatShare(table.hit_rate)}>
        {plural(table.key_reads, 'key read')}
      </Tile>
      <Tile label="Evictions" value={formatCount(table.evictions)}>
        {plural(table.expirations, 'expired row')}
      </Tile>
    </div>
  );
}

export function TablePage({ name }: { readonly name: TableName }): JSX.Element {
  const stats = useRows<TableRow>(`SELECT * FROM sys.table_stats ${OF_TABLE}`, name);
  const table = stats.value?.[0];
  return (
    <Page
      title={name.table_name}
      note={
        <>
          <a href="#/tables">Tables</a> / {name.schema_name}
        </>
      }
      tools={table && <TableTraits table={table} />}
    >
      <Loaded reading={stats}>
        {() =>
          table === undefined ? (
            <section class="card">
              <Empty icon="tables" title="No such table">
                It has been dropped, or your user may not read it. Choose one of <a href="#/tables">the tables</a>.
              </Empty>
            </section>
          ) : (
            <>
              <Figures table={table} />
              <RowBrowser name={name} />
              <Definition name={name} />
            </>
          )
        }
      </Loaded>
    </Page>
  );
}
