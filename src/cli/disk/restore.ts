import { existsSync, readdirSync } from 'node:fs';
import { restoreBackup } from '../../engine/disks/restore-backup.js';
import { FolderLock } from '../../server/folder/folder-lock.js';
import { readManifest } from '../../storage/disk/backup/manifest.js';
import { readDump } from '../../storage/disk/backup/read-dump.js';
import { CommandError } from '../command-error.js';
import { inOneLine } from './in-one-line.js';

/** What a folder may hold and still be unused: a claim on it, such as this command's own, and a new file system's mark. */
const NOT_DATA = ['locks', 'gridd.pid', 'lost+found'];

function requireUnused(dir: string): void {
  if (!existsSync(dir) || readdirSync(dir).every((name) => NOT_DATA.includes(name))) return;
  throw new CommandError(`${dir} is not empty; restore into a new folder`);
}

export function restore(backupDir: string, dir: string): Promise<void> {
  return inOneLine(async () => {
    requireUnused(dir);
    const manifest = readManifest(backupDir);
    // All of the backup is checked before any of it is used.
    for (const dump of manifest.stores) readDump(backupDir, dump, () => {});
    const lock = await FolderLock.acquire(dir);
    try {
      requireUnused(dir);
      await restoreBackup(backupDir, manifest, dir);
    } finally {
      lock.release();
    }
    console.log(`restored the backup of ${manifest.takenAt} to ${dir}`);
  });
}
