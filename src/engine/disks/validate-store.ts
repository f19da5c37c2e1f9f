import { readStore } from '../../storage/disk/read-store.js';
import { refusedStore } from '../../storage/disk/store-format.js';
import { TableCheck } from '../../storage/disk/table-check.js';
import { storageShapeOf } from '../catalog/storage-shape.js';
import type { FoundStore } from './find-stores.js';

export interface TableSummary {
  readonly name: string;
  readonly rowCount: number;
}

/** Reads all of a store that is not open, and throws at the first thing that is wrong with it. It changes nothing. */
export function validateStore(store: FoundStore): TableSummary[] {
  const tables = store.tables.map((definition) => ({
    name: `${definition.schema}.${definition.name}`,
    check: new TableCheck(storageShapeOf(definition)),
  }));
  const checks = new Map(tables.flatMap(({ check }) => check.ids.map((id) => [id, check])));
  readStore(store, (key, value) => checks.get(key.readUInt32BE(0))?.add(key, value));
  return tables.map(({ name, check }) => {
    const problem = check.finish();
    if (problem !== null) throw refusedStore(store.mark.name, store.dir, `is damaged: in table ${name}, ${problem}`);
    return { name, rowCount: check.rowCount };
  });
}
