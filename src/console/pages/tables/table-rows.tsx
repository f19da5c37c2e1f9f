// What the pages that list tables have in common.
import type { JSX } from 'preact';
import { Empty } from '../../parts/states.js';
import { type Reading, useRows } from '../../session/use-reading.js';

export interface TableName {
  readonly schema_name: string;
  readonly table_name: string;
}

/** A row of `sys.table_stats`. */
export interface TableRow extends TableName {
  readonly row_count: number;
  readonly rows_in_memory: number;
  readonly rows_on_disk: number;
  readonly memory_bytes: number;
  readonly evictions: number;
  readonly expirations: number;
  readonly key_reads: number;
  readonly hit_rate: number | null;
  readonly distribution: string;
  readonly eviction_action: string | null;
  readonly persistence: string;
}

export function useTables(): Reading<TableRow[]> {
  return useRows<TableRow>('SELECT * FROM sys.table_stats ORDER BY schema_name, table_name');
}

export function tableHref({ schema_name, table_name }: TableName): string {
  return `#/tables/${encodeURIComponent(schema_name)}/${encodeURIComponent(table_name)}`;
}

export function TableLink({ table }: { readonly table: TableName }): JSX.Element {
  return (
    <a class="name" href={tableHref(table)}>
      {table.schema_name !== 'app' && <span class="muted">{table.schema_name}.</span>}
      {table.table_name}
    </a>
  );
}

export function TableTraits({ table }: { readonly table: TableRow }): JSX.Element {
  return (
    <span class="badges">
      <span class="badge">{table.distribution}</span>
      {table.persistence !== 'none' && <span class="badge good">persistent</span>}
      {table.eviction_action && <span class="badge accent">{table.eviction_action}</span>}
    </span>
  );
}

const FIRST_TABLE = `CREATE TABLE readings (id INT PRIMARY KEY, watts REAL)
  PARTITION BY PRIMARY KEY
  EVICTION BY LRUCOUNT 100000 EVICTACTION OVERFLOW;`;

export function NoTables(): JSX.Element {
  return (
    <Empty icon="tables" title="No tables yet" example={FIRST_TABLE}>
      The tables that you may read show here. This one keeps its busiest rows in memory, and the rest on disk.
    </Empty>
  );
}
