import { statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { type DiskFailure, diskError } from '../disk-error.js';
import type { LmdbFile } from '../lmdb-file.js';
import { flushPath, type StorePlace } from '../store-format.js';
import { LOG_KEY } from '../store-records.js';
import { checkpoint } from './checkpoint.js';
import { FIRST_RECORD_AT, LOG_FILES } from './log-format.js';
import { readBacklog } from './read-log.js';

/** Removes every record, which the data file must have. Returns the files that it changed, and does not flush them. */
export function emptyLog(dir: string): string[] {
  const paths = LOG_FILES.map((name) => join(dir, name)).filter((path) => statSync(path).size > FIRST_RECORD_AT);
  for (const path of paths) truncateSync(path, FIRST_RECORD_AT);
  return paths;
}

/** At start-up, gives the data file what only the log has. After a clean stop it writes nothing. */
export function replayLog(store: StorePlace, file: LmdbFile): void {
  try {
    const backlog = readBacklog(store, file.counter(LOG_KEY));
    if (backlog.batches.length > 0) checkpoint(file, backlog);
    // The number of a generation that has only a torn record is used again, so that record must not come back.
    for (const path of emptyLog(store.dir)) flushPath(path);
  } catch (error) {
    throw diskError(store.mark.name, error as DiskFailure);
  }
}
