import { isAbsolute, resolve } from 'node:path';
import { SqlError } from '../../sql/sql-error.js';
import { writeBackup } from '../../storage/disk/backup/write-backup.js';
import type { EngineServices } from '../engine-services.js';
import { type Task, uninterruptible } from '../execution/task.js';
import type { DiskStores } from './disk-stores.js';

/** Keeps the stores open until the result is called. */
export function holdForBackup(disks: DiskStores): () => void {
  const release = disks.hold();
  if (release === null) throw new SqlError('55006', 'another backup is under way');
  return release;
}

/** SYS.BACKUP. The backup has every commit that was acknowledged before the call. Cancelling leaves none of it. */
export function* backUp({ disks, cluster }: EngineServices, folder: string | null): Task {
  if (folder === null || !isAbsolute(folder)) {
    throw new SqlError('22023', "the folder of a backup must be an absolute path on the server's machine");
  }
  if (cluster !== null) return yield* cluster.operator.backUp(resolve(folder));
  const release = holdForBackup(disks);
  const cancellation = new AbortController();
  const backup = writeBackup(disks, resolve(folder), cancellation.signal).finally(release);
  try {
    yield backup;
  } catch (error) {
    cancellation.abort();
    // The stores must not close before it has let go of them.
    yield uninterruptible(backup.catch(() => {}));
    throw error;
  }
}
