import { join } from 'node:path';
import { FileDamage } from './pages/page-file.js';
import { type EntryVisitor, type ReadLimit, readEntries } from './pages/read-entries.js';
import { DATA_FILE, markText, refusedStore, type StoreMark } from './store-format.js';
import { MARK_RECORD, RECORDS_ID, recordKey } from './store-records.js';

/** A store that is not open. */
export interface ClosedStore {
  readonly dir: string;
  readonly mark: StoreMark;
}

/** Reads and checks a store's entries, and changes nothing. `visit` may throw `FileDamage` too. */
export function readStore({ dir, mark }: ClosedStore, visit: EntryVisitor, limit?: ReadLimit): void {
  try {
    readEntries(join(dir, DATA_FILE), visit, limit);
  } catch (error) {
    const { message, syscall } = error as NodeJS.ErrnoException;
    if (error instanceof FileDamage) throw refusedStore(mark.name, dir, `has a damaged ${DATA_FILE}: ${message}`);
    throw syscall === undefined ? error : refusedStore(mark.name, dir, `cannot be read: ${message}`);
  }
}

/** A store's named records. Throws if its data file is another store's. */
export function readRecords(store: ClosedStore): Map<string, Buffer> {
  const { dir, mark } = store;
  const records = new Map<string, Buffer>();
  const nameAt = recordKey('').length;
  const keep: EntryVisitor = (key, value) => {
    if (key.readUInt32BE(0) === RECORDS_ID) records.set(key.toString('utf8', nameAt), Buffer.from(value));
  };
  readStore(store, keep, { sizeBytes: 0, requiredIds: [RECORDS_ID] });
  if (records.get(MARK_RECORD)?.toString() !== markText(mark)) {
    throw refusedStore(mark.name, dir, `has the ${DATA_FILE} of another disk store`);
  }
  return records;
}
