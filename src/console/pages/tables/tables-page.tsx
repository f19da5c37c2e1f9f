import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { matches, Search } from '../../parts/controls.js';
import { DataTable, type Field, numberField } from '../../parts/data-table.js';
import { formatBytes, formatCount, formatShare } from '../../parts/format.js';
import { Meter, Page } from '../../parts/layout.js';
import { Loaded } from '../../parts/states.js';
import { NoTables, TableLink, type TableRow, TableTraits, tableHref, useTables } from './table-rows.js';

const fullName = ({ schema_name, table_name }: TableRow): string => `${schema_name}.${table_name}`;

const FIELDS: readonly Field<TableRow>[] = [
  { title: 'Table', sortKey: fullName, cell: (table) => <TableLink table={table} /> },
  { title: 'Storage', class: 'wide', cell: (table) => <TableTraits table={table} /> },
  numberField('Rows', ({ row_count }) => row_count),
  {
    ...numberField('In memory', ({ rows_in_memory }) => rows_in_memory),
    cell: ({ rows_in_memory, row_count }) => (
      <span class="metered">
        {formatCount(rows_in_memory)} <Meter share={rows_in_memory / row_count} />
      </span>
    ),
  },
  numberField('On disk', ({ rows_on_disk }) => rows_on_disk),
  numberField('Memory', ({ memory_bytes }) => memory_bytes, formatBytes),
  numberField('Hit rate', ({ hit_rate }) => hit_rate, formatShare),
  numberField('Evictions', ({ evictions }) => evictions),
];

export function TablesPage(): JSX.Element {
  const [search, setSearch] = useState('');
  const tables = useTables();
  return (
    <Page
      title="Tables"
      note="Where each table's rows are, and how often a key read finds its row in memory."
      tools={<Search label="Filter tables" value={search} onChange={setSearch} />}
    >
      <section class="card">
        <Loaded reading={tables}>
          {(rows) =>
            rows.length === 0 ? (
              <NoTables />
            ) : (
              <DataTable
                label="Tables"
                rows={rows.filter((table) => matches(search, fullName(table)))}
                fields={FIELDS}
                keyOf={tableHref}
              />
            )
          }
        </Loaded>
      </section>
    </Page>
  );
}
