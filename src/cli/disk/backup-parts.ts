import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { partOf } from '../../cluster/backup/restored-mark.js';
import { MANIFEST_FILE, type Manifest, readManifest, refusedBackup } from '../../storage/disk/backup/manifest.js';
import { memberFolder } from '../cluster/cluster-folder.js';

/** One data folder to make. */
export interface RestorePart {
  readonly from: string;
  readonly to: string;
  readonly manifest: Manifest;
}

const hasManifest = (dir: string): boolean => existsSync(join(dir, MANIFEST_FILE));

/** Each member keeps its name as its folder's if `gridd cluster start` would look there, and else gets a free one. */
function foldersFor(dir: string, names: readonly string[]): string[] {
  let number = 0;
  return names.map((name) => {
    if (/^member-[1-9]\d*$/.test(name)) return join(dir, name);
    do number++;
    while (names.includes(`member-${number}`));
    return memberFolder(dir, number);
  });
}

/** One for a server's or a member's backup, and one for each member if the folder has those of a whole cluster. */
export function restoreParts(backupDir: string, dir: string): RestorePart[] {
  const isParent = !hasManifest(backupDir) && existsSync(backupDir) && statSync(backupDir).isDirectory();
  const found = isParent
    ? readdirSync(backupDir)
        .map((name) => join(backupDir, name))
        .find(hasManifest)
    : undefined;
  const image = found === undefined ? undefined : partOf(readManifest(found))?.image;
  if (image === undefined) return [{ from: backupDir, to: dir, manifest: readManifest(backupDir) }];
  const folders = foldersFor(
    dir,
    image.members.map(({ name }) => name),
  );
  return image.members.map(({ name, number }, at) => {
    const from = join(backupDir, name);
    if (!hasManifest(from)) {
      throw refusedBackup(backupDir, `lacks the part of ${name}; copy it here, or restore each part by its own folder`);
    }
    const manifest = readManifest(from);
    const part = partOf(manifest);
    if (part?.image.backupId !== image.backupId || part.member !== number)
      throw refusedBackup(backupDir, `has parts that do not belong together: ${found} and ${from}`);
    return { from, to: folders[at], manifest };
  });
}
