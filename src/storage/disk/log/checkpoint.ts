import type { LmdbFile } from '../lmdb-file.js';
import { WriteBatch, writeEnd } from '../write-batch.js';
import { netChanges } from './net-changes.js';
import type { Backlog } from './read-log.js';

/** LMDB keeps a copy in memory of each page that a transaction changes, and a flush of many holds up those of the log. */
const STEP_WRITES = 16 * 1024;
const STEP_BYTES = 8 * 1024 * 1024;

/**
 * Gives a data file a backlog that it lacks, and then the batches `following`. It goes in the order of the keys, so that
 * each page is copied once, in flushed steps of bounded size. Only the last step has the counters and `following`, and
 * says that the file has the backlog. So after a failure or a crash, the whole can be done again. Throws a `DiskFailure`.
 */
export function checkpoint(file: LmdbFile, backlog: Backlog, following: Uint8Array = new Uint8Array(0)): void {
  const { batches } = backlog;
  const { starts, counters } = netChanges(backlog);
  let first = 0;
  for (let next = 0, sizeBytes = 0; next < starts.length; next++) {
    if (next - first === STEP_WRITES || sizeBytes >= STEP_BYTES) {
      file.write({ batches, starts: starts.subarray(first, next) });
      first = next;
      sizeBytes = 0;
    }
    sizeBytes += writeEnd(batches, starts[next]) - starts[next];
  }
  const counts = new WriteBatch();
  for (const { kind, key, amount } of counters) counts.count(kind, key, amount);
  file.write({ batches, starts: starts.subarray(first) }, counts.out.written(), following);
}
