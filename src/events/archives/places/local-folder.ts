import { existsSync, readdirSync, statSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { createFolder } from '../../../storage/disk/create-folder.js';
import { flushPath } from '../../../storage/disk/store-format.js';
import type { ArchiveFolder, Draft, FolderEntry } from './archive-folder.js';

/** A folder on the server's machine. Some calls block, so it is for worker threads. */
export class LocalFolder implements ArchiveFolder {
  constructor(private readonly path: string) {}

  async create(): Promise<void> {
    createFolder(resolve(this.path));
  }

  async list(): Promise<FolderEntry[]> {
    if (!existsSync(this.path)) return [];
    return readdirSync(this.path).flatMap((name) => {
      // A draft may have been renamed since the listing.
      const stats = statSync(join(this.path, name), { throwIfNoEntry: false });
      return stats?.isFile() ? [{ name, sizeBytes: stats.size }] : [];
    });
  }

  async draft(draftName: string): Promise<Draft> {
    const path = join(this.path, draftName);
    const file = await open(path, 'ax');
    return {
      append: (bytes) => file.appendFile(bytes),
      publish: async (name): Promise<void> => {
        await file.sync();
        await file.close();
        await rename(path, join(this.path, name));
        flushPath(this.path);
      },
    };
  }

  async read(name: string, offset: number, sizeBytes: number): Promise<Uint8Array> {
    const file = await open(join(this.path, name));
    try {
      const { buffer, bytesRead } = await file.read(new Uint8Array(sizeBytes), 0, sizeBytes, offset);
      if (bytesRead < sizeBytes) throw new Error(`${name} is shorter than it was`);
      return buffer;
    } finally {
      await file.close();
    }
  }

  remove(name: string): Promise<void> {
    return rm(join(this.path, name), { force: true });
  }
}
