import { existsSync, readdirSync } from 'node:fs';
import { partOf, restoredMarkBatch } from '../../cluster/backup/restored-mark.js';
import { restoreBackup } from '../../engine/disks/restore-backup.js';
import { FolderLock } from '../../server/folder/folder-lock.js';
import { readDump } from '../../storage/disk/backup/read-dump.js';
import { CommandError } from '../command-error.js';
import { type RestorePart, restoreParts } from './backup-parts.js';
import { inOneLine } from './in-one-line.js';

/** What a folder may hold and still be unused: a claim on it, such as this command's own, and a new file system's mark. */
const NOT_DATA = ['locks', 'gridd.pid', 'lost+found'];

function requireUnused(dir: string): void {
  if (!existsSync(dir) || readdirSync(dir).every((name) => NOT_DATA.includes(name))) return;
  throw new CommandError(`${dir} is not empty; restore into a new folder`);
}

async function restorePart({ from, to, manifest }: RestorePart): Promise<void> {
  const part = partOf(manifest);
  const lock = await FolderLock.acquire(to);
  try {
    requireUnused(to);
    await restoreBackup(from, manifest, to, part === null ? undefined : restoredMarkBatch(part));
  } finally {
    lock.release();
  }
  const name = part?.image.members.find(({ number }) => number === part.member)?.name;
  console.log(`restored ${name === undefined ? '' : `${name} from `}the backup of ${manifest.takenAt} to ${to}`);
}

export function restore(backupDir: string, dir: string): Promise<void> {
  return inOneLine(async () => {
    requireUnused(dir);
    const parts = restoreParts(backupDir, dir);
    // All of the backup is checked before any of it is used.
    for (const { from, manifest } of parts) for (const dump of manifest.stores) readDump(from, dump, () => {});
    for (const part of parts) await restorePart(part);
  });
}
