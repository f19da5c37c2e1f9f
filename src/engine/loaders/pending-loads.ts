import type { Row } from '../../sql/types/value.js';
import type { TableStore } from '../../storage/table/table-store.js';
import { primaryKeyColumns } from '../catalog/definitions.js';
import { type KeyTexts, keyTexts } from '../catalog/key-texts.js';
import type { Table } from '../catalog/relation.js';

interface PendingLoad {
  readonly row: Promise<Row | null>;
  isOvertaken: boolean;
}

const loadsByStore = new WeakMap<TableStore, PendingLoads>();

/** The keys of one table that are being loaded. Writers report to it, so that no load undoes a write. */
export class PendingLoads {
  private readonly loads = new Map<string, PendingLoad>();
  private readonly keys: KeyTexts;

  private constructor({ definition }: Table) {
    this.keys = keyTexts(definition.columns, primaryKeyColumns(definition));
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
    return this.loads.get(this.keys.ofKey(key))?.row;
  }

  /** Runs `load` for a key that has none under way. It can ask whether the key has been written since. */
  start(key: Row, load: (isOvertaken: () => boolean) => Promise<Row | null>): Promise<Row | null> {
    const name = this.keys.ofKey(key);
    const row = load(() => this.loads.get(name)?.isOvertaken === true).finally(() => this.loads.delete(name));
    this.loads.set(name, { row, isOvertaken: false });
    return row;
  }

  noteWrite(row: Row): void {
    if (this.loads.size === 0) return;
    const load = this.loads.get(this.keys.ofRow(row));
    if (load !== undefined) load.isOvertaken = true;
  }
}
