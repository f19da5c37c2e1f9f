import { rowKeys } from '../../sql/row-keys.js';
import type { Column } from '../api.js';

/** The columns of a result, and the making of row objects for them. */
export class RowShape {
  private readonly keys: string[];
  /** Copies of it share one hidden class, and hold even `__proto__` as an ordinary property. */
  private readonly template: Record<string, unknown>;

  constructor(readonly columns: readonly Column[]) {
    // Every result of the statement shares this array.
    Object.freeze(columns);
    this.keys = rowKeys(columns);
    this.template = Object.fromEntries(this.keys.map((key) => [key, null]));
  }

  /** Replaces each array of values by an object, in place. */
  toObjects(rows: unknown[]): void {
    const { keys, template } = this;
    for (let r = 0; r < rows.length; r++) {
      const values = rows[r] as unknown[];
      const row = { ...template };
      for (let c = 0; c < keys.length; c++) row[keys[c]] = values[c];
      rows[r] = row;
    }
  }
}
