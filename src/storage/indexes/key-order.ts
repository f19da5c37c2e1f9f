import { comparatorFor } from '../../sql/types/compare.js';
import { type Row, rowOf, type Value } from '../../sql/types/value.js';
import type { StoredColumn } from '../rows/column-encoding.js';
import type { RowStore } from '../rows/row-store.js';

export interface KeyPart {
  readonly column: number;
  readonly descending: boolean;
}

type Comparator = (a: Value, b: Value) => number;

export function holdsIntegers({ encoding }: StoredColumn): boolean {
  return encoding === 'int16' || encoding === 'int32' || encoding === 'int64';
}

/**
 * The order of an index's entries. NULL is above every value. A key is an array of the parts' values,
 * and may be cut short: it then equals every entry that starts with it.
 */
export class KeyOrder {
  readonly columns: readonly StoredColumn[];
  readonly keyOfSlot: (slot: number) => Row;
  readonly compareSlot: (slot: number, key: readonly Value[]) => number;
  /**
   * A number for the first part, such that a smaller one means an earlier entry. Equal ones say nothing, and nor does
   * NaN, which is all that a part gets unless it is a number.
   */
  readonly leadOfSlot: (slot: number) => number;
  /** What makes the first part its lead: 1, -1 or NaN. */
  private readonly leadFactor: number;
  private readonly comparators: readonly Comparator[];

  constructor(
    rows: RowStore,
    readonly parts: readonly KeyPart[],
  ) {
    const { layout } = rows;
    this.columns = parts.map(({ column }) => layout.columns[column]);
    this.comparators = this.columns.map(({ type }) => comparatorFor(type) as Comparator);
    this.keyOfSlot = rows.reader(parts.map(({ column }) => column));
    const steps = parts.map(({ column, descending }, part) => {
      const stored = this.columns[part];
      const value = layout.presentSource(column, 'c', 'i');
      let order = `k[${part}](${value}, b)`;
      if (holdsIntegers(stored)) order = `(a = ${value}) < b ? -1 : a > b ? 1 : 0`;
      else if (stored.encoding === 'text' && stored.type.kind !== 'char') {
        order = `c.cells.compareText(${layout.cellSource(column, 'c', 'i')}, b)`;
      }
      return `if (key.length === ${part}) return 0;
        b = key[${part}];
        order = ${layout.isNullSource(column, 'c', 'i')} ? (b === null ? 0 : 1) : b === null ? -1 : ${order};
        if (order !== 0) return ${descending ? '-' : ''}order;`;
    });
    const body = `let a, b, order;\n${steps.join('\n')}\nreturn 0;`;
    this.compareSlot = rows.compile('key', body, this.comparators) as KeyOrder['compareSlot'];
    const [first] = this.columns;
    const isNumber = first !== undefined && (holdsIntegers(first) || first.encoding.startsWith('float'));
    this.leadFactor = isNumber ? (parts[0].descending ? -1 : 1) : Number.NaN;
    const lead = isNumber
      ? `${this.leadFactor} * Number(${layout.readSource(parts[0].column, 'c', 'i')} ?? Infinity)`
      : 'NaN';
    this.leadOfSlot = rows.compile('', `return ${lead};`, []) as KeyOrder['leadOfSlot'];
  }

  /** As `leadOfSlot`. */
  leadOfKey(key: readonly Value[]): number {
    return key.length > 0 && typeof key[0] === 'number' ? this.leadFactor * key[0] : Number.NaN;
  }

  keyOfRow(row: readonly Value[], partCount: number = this.parts.length): Row {
    if (partCount === 1) return rowOf(row[this.parts[0].column]);
    const key = new Array<Value>(partCount);
    for (let part = 0; part < partCount; part++) key[part] = row[this.parts[part].column];
    return key;
  }

  compareKeys(a: readonly Value[], b: readonly Value[]): number {
    for (let part = 0, count = Math.min(a.length, b.length); part < count; part++) {
      const x = a[part];
      const y = b[part];
      const order = x === null ? (y === null ? 0 : 1) : y === null ? -1 : this.comparators[part](x, y);
      if (order !== 0) return this.parts[part].descending ? -order : order;
    }
    return 0;
  }
}
