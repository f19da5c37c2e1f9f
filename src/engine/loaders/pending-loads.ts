import { hashKeyFor } from '../../sql/types/compare.js';
import type { Row } from '../../sql/types/value.js';
import type { TableStore } from '../../storage/table/table-store.js';
import { primaryKeyColumns } from '../catalog/definitions.js';
import type { Table } from '../catalog/relation.js';

interface PendingLoad {
  readonly row: Promise<Row | null>;
  isOvertaken: boolean;
}

const loadsByStore = new WeakMap<TableStore, PendingLoads>();

/** The keys of one table that are being loaded. Writers report to it, so that no load undoes a write. */
export class PendingLoads {
  private readonly loads = new Map<string, PendingLoad>();
  private readonly hashers: readonly ReturnType<typeof hashKeyFor>[];

  private constructor(private readonly table: Table) {
    const { definition } = table;
    this.hashers = primaryKeyColumns(definition).map((column) => hashKeyFor(definition.columns[column].type));
  }

  static of(table: Table): PendingLoads {
    let loads = loadsByStore.get(table.store);
    if (loads === undefined) {
      loads = new PendingLoads(table);
      loadsByStore.set(table.store, loads);
    }
    return loads;
  }

  get count(): number {
    return this.loads.size;
  }

  find(key: Row): Promise<Row | null> | undefined {
    return this.loads.get(this.nameOf(key))?.row;
  }

  /** Runs `load` for a key that has none under way. It can ask whether the key has been written since. */
  start(key: Row, load: (isOvertaken: () => boolean) => Promise<Row | null>): Promise<Row | null> {
    const name = this.nameOf(key);
    const row = load(() => this.loads.get(name)?.isOvertaken === true).finally(() => this.loads.delete(name));
    this.loads.set(name, { row, isOvertaken: false });
    return row;
  }

  noteWrite(row: Row): void {
    if (this.loads.size === 0) return;
    const load = this.loads.get(this.nameOf(this.table.store.resident.keyOrder.keyOfRow(row)));
    if (load !== undefined) load.isOvertaken = true;
  }

  private nameOf(key: Row): string {
    return JSON.stringify(this.hashers.map((hash, part) => String(hash === null ? key[part] : hash(key[part]))));
  }
}
