import { type KeyTexts, keyTexts } from '../../../engine/catalog/key-texts.js';
import type { Row } from '../../../sql/types/value.js';
import { DELETE } from '../change-rows.js';
import type { Layout, Sight } from './messages.js';
import type { StampedChange } from './packed-changes.js';

/** A run of changes in their order, which can be searched by key. */
export class ChangeList {
  private readonly changes: StampedChange[] = [];
  private readonly newestByKey = new Map<string, number>();
  /** For each change that has been indexed, the place of the one before it with its key, or -1. */
  private readonly earlier: number[] = [];
  private readonly keys: KeyTexts;

  constructor({ columns, keyColumns }: Layout) {
    this.keys = keyTexts(columns, keyColumns);
  }

  get length(): number {
    return this.changes.length;
  }

  /** Takes a row as a file has it. */
  add(row: Row): void {
    const [operation, stamp] = row.splice(-3);
    this.changes.push({ row, isDelete: operation === DELETE, stamp: stamp as number });
  }

  newest(key: string, sees: Sight): StampedChange | undefined {
    const { changes, earlier, newestByKey } = this;
    while (earlier.length < changes.length) {
      const text = this.keys.ofRow(changes[earlier.length].row);
      const previous = newestByKey.get(text) ?? -1;
      newestByKey.set(text, earlier.length);
      earlier.push(previous);
    }
    let at = newestByKey.get(key) ?? -1;
    while (at >= 0 && !sees(changes[at].stamp)) at = earlier[at];
    return at < 0 ? undefined : changes[at];
  }

  newestFirst(sees: Sight): StampedChange[] {
    return this.changes.filter(({ stamp }) => sees(stamp)).reverse();
  }
}
