import { INTEGER, TEXT } from '../../sql/types/sql-type.js';
import type { LoaderDefinition } from '../catalog/definitions.js';
import type { CatalogContext, Table } from '../catalog/relation.js';
import { systemTable } from '../system/system-tables.js';
import { PendingLoads } from './pending-loads.js';

function loaders({ catalog }: CatalogContext): { readonly table: Table; readonly loader: LoaderDefinition }[] {
  return catalog.tables().flatMap((table) => {
    const { loader } = table.definition;
    return loader === undefined ? [] : [{ table, loader }];
  });
}

/** `sys.loaders`. A loader's parameters may hold passwords, so they are left out. */
export const LOADER_TABLE = systemTable('sys', 'loaders', loaders, {
  schema_name: [TEXT, ({ table }) => table.definition.schema],
  table_name: [TEXT, ({ table }) => table.definition.name],
  loader_class: [TEXT, ({ loader }) => loader.moduleName],
  timeout_ms: [INTEGER, ({ loader }) => loader.timeoutMs],
  loads_in_flight: [INTEGER, ({ table }) => PendingLoads.of(table).count],
});
