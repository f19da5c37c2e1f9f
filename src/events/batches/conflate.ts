import type { ChangeEvent, ListenerRow } from '../async-event-listener.js';
import { jsonOf } from './event-json.js';

type Update = ChangeEvent & { readonly type: 'AFTER_UPDATE' };

/** For one table, where the last change of each key is, if that was an update that kept the key. */
interface OpenUpdates {
  /** The table's column and key names. Updates are not merged across an ALTER that changes them. */
  readonly layout: string;
  readonly indexByKey: Map<string, number>;
}

/**
 * Merges each run of updates of one row into the last of them, which keeps its place and its id, and gets the first
 * one's `oldRow`. Inserts, deletes, changes of key and tables without a key are left alone, and end a run.
 */
export function conflate<Event extends ChangeEvent>(events: readonly Event[]): Event[] {
  const kept: (Event | null)[] = [...events];
  const tables = new Map<string, OpenUpdates>();
  for (const [index, event] of events.entries()) {
    const keyNames = Object.keys(event.primaryKey ?? {});
    const table = JSON.stringify([event.schema, event.table]);
    const layout = JSON.stringify([keyNames, Object.keys((event.newRow ?? event.oldRow) as ListenerRow)]);
    let open = tables.get(table);
    if (open?.layout !== layout) {
      open = { layout, indexByKey: new Map() };
      tables.set(table, open);
    }
    if (keyNames.length === 0) continue;
    const [oldKey, newKey] = [event.oldRow, event.newRow].map(
      (row) => row && jsonOf(keyNames.map((name) => row[name])),
    );
    if (oldKey === null || oldKey !== newKey) {
      for (const key of [oldKey, newKey]) if (key !== null) open.indexByKey.delete(key);
      continue;
    }
    const earlier = open.indexByKey.get(oldKey);
    open.indexByKey.set(oldKey, index);
    if (earlier === undefined) continue;
    kept[index] = { ...event, ...inheritedFrom(kept[earlier] as Update, event as Update) };
    kept[earlier] = null;
  }
  return kept.filter((event) => event !== null);
}

/** A column that was changed and changed back still counts, since a redelivery may have applied the first change. */
function inheritedFrom(first: Update, last: Update): Pick<Update, 'oldRow' | 'modifiedColumns' | 'possibleDuplicate'> {
  const modified = new Set([...first.modifiedColumns, ...last.modifiedColumns]);
  return {
    oldRow: first.oldRow,
    modifiedColumns: Object.keys(last.newRow).filter((name) => modified.has(name)),
    possibleDuplicate: first.possibleDuplicate || last.possibleDuplicate,
  };
}
