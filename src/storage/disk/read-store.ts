import { join } from 'node:path';
import { mergeBacklog } from './log/merge-backlog.js';
import { type Backlog, LogDamage, readBacklog } from './log/read-log.js';
import { FileDamage } from './pages/page-file.js';
import { type EntryVisitor, type ReadLimit, readEntries } from './pages/read-entries.js';
import { DATA_FILE, type FoundMark, hasLog, markRecord, refusedStore, type StorePlace } from './store-format.js';
import { LOG_RECORD, MARK_RECORD, RECORDS_ID, recordKey } from './store-records.js';

/** A store that is not open. Nothing here changes one. */
export interface ClosedStore extends StorePlace {
  readonly mark: FoundMark;
}

const ONLY_RECORDS: ReadLimit = { sizeBytes: 0, requiredIds: [RECORDS_ID] };

function refusing<T>({ dir, mark }: ClosedStore, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const { message, syscall } = error as NodeJS.ErrnoException;
    if (error instanceof FileDamage) throw refusedStore(mark.name, dir, `has a damaged ${DATA_FILE}: ${message}`);
    if (error instanceof LogDamage) throw refusedStore(mark.name, dir, `has a damaged ${message}`);
    throw syscall === undefined ? error : refusedStore(mark.name, dir, `cannot be read: ${message}`);
  }
}

/** Reads and checks the entries of the data file alone. `visit` may throw `FileDamage` too. */
export function readDataFile(store: ClosedStore, visit: EntryVisitor, limit?: ReadLimit): void {
  refusing(store, () => readEntries(join(store.dir, DATA_FILE), visit, limit));
}

function recordsOf(entries: (visit: EntryVisitor) => void): Map<string, Buffer> {
  const records = new Map<string, Buffer>();
  const nameAt = recordKey('').length;
  entries((key, value) => {
    if (key.readUInt32BE(0) === RECORDS_ID) records.set(key.toString('utf8', nameAt), Buffer.from(value));
  });
  return records;
}

/** Throws if the data file is another store's. */
function backlogOf(store: ClosedStore): Backlog {
  const { dir, mark } = store;
  const records = recordsOf((visit) => readDataFile(store, visit, ONLY_RECORDS));
  if (records.get(MARK_RECORD)?.toString() !== markRecord(mark)) {
    throw refusedStore(mark.name, dir, `has the ${DATA_FILE} of another disk store`);
  }
  const generation = Number(records.get(LOG_RECORD)?.readBigInt64BE(0) ?? 0);
  return hasLog(mark) ? refusing(store, () => readBacklog(store, generation)) : { batches: Buffer.of(), generation };
}

/** Reads and checks a store's entries as a start would find them, with what only its log has. */
export function readStore(store: ClosedStore, visit: EntryVisitor): void {
  mergeBacklog((each) => readDataFile(store, each), backlogOf(store))(visit);
}

/** A store's named records, likewise. */
export function readRecords(store: ClosedStore): Map<string, Buffer> {
  return recordsOf(mergeBacklog((visit) => readDataFile(store, visit, ONLY_RECORDS), backlogOf(store)));
}
