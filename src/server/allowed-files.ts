import { closeSync, constants, existsSync, fstatSync, openSync, readSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { ServerFiles } from '../engine/files/server-files.js';
import { type OutputFile, ReplacingFile } from '../formats/replacing-file.js';
import { SqlError } from '../sql/sql-error.js';
import { quoteInput } from '../sql/types/invalid-input.js';
import { DATA_FILE } from '../storage/disk/store-format.js';
import { contains } from './folder/real-folder.js';
import { StartupError } from './startup-error.js';
import { systemErrorText } from './system-error-text.js';

const PIECE_BYTES = 64 * 1024;
const MAX_NAME_LENGTH = 4096;
/** Opening a named pipe would otherwise wait for a writer, and the whole server with it. */
const READ_FLAGS = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;

const ERROR_CODES = new Map(
  Object.entries({
    ENOENT: '58P01',
    ENOTDIR: '58P01',
    EACCES: '42501',
    EPERM: '42501',
    EROFS: '42501',
    ENOSPC: '53100',
  }),
);

/** The files under the folders that the operator allowed, less the server's own. All folders are given without links. */
export class AllowedFiles implements ServerFiles {
  /** Throws `StartupError` if the data folder itself is allowed. A folder inside it may be. */
  constructor(
    private readonly folders: readonly string[],
    private readonly dataFolder: string,
    private readonly codeFolders: readonly string[],
  ) {
    if (folders.includes(dataFolder)) {
      throw new StartupError(
        `cannot allow files in ${dataFolder}: it is the data folder; give a folder inside or beside it`,
      );
    }
  }

  *read(name: string): Iterable<Uint8Array> {
    const path = this.locate(name);
    let version: string | undefined;
    for (let offset = 0; ; ) {
      const piece = attempt('read', name, () => {
        const descriptor = openSync(path, READ_FLAGS);
        try {
          const stats = fstatSync(descriptor);
          if (!stats.isFile()) throw notAFile(name);
          version ??= `${stats.dev}:${stats.ino}`;
          if (version !== `${stats.dev}:${stats.ino}` || stats.size < offset) {
            throw new SqlError('55000', `file ${quoteInput(name)} was replaced while it was being read`);
          }
          const buffer = Buffer.allocUnsafe(PIECE_BYTES);
          return buffer.subarray(0, readSync(descriptor, buffer, 0, PIECE_BYTES, offset));
        } finally {
          closeSync(descriptor);
        }
      });
      if (piece.length === 0) return;
      offset += piece.length;
      yield piece;
    }
  }

  create(name: string): OutputFile {
    const path = this.locate(name);
    if (this.codeFolders.some((folder) => contains(folder, path))) throw denied(name, 'it is on the classpath');
    const file = attempt('write', name, () => {
      if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) throw notAFile(name);
      return new ReplacingFile(path);
    });
    return {
      write: (part) => attempt('write', name, () => file.write(part)),
      finish: () => file.finish().catch((error: unknown) => Promise.reject(fileError('write', name, error))),
      discard: () => attempt('write', name, () => file.discard()),
    };
  }

  isSame(name: string, other: string): boolean {
    return this.locate(name) === this.locate(other);
  }

  /** The path of an allowed name, without links. A relative name is under the first folder. */
  private locate(name: string): string {
    const { folders, dataFolder } = this;
    if (folders.length === 0) {
      throw denied(
        name,
        'the server allows no files',
        'Start it with --allow-files FOLDER, or use gridd import and export.',
      );
    }
    if (name.length > MAX_NAME_LENGTH)
      throw new SqlError('42622', `a file name may have at most ${MAX_NAME_LENGTH} characters`);
    const path = withoutLinks(resolve(folders[0], name));
    const around = folders.filter((folder) => contains(folder, path));
    if (around.length === 0) throw denied(name, 'it is outside the folders of --allow-files');
    const isOwn = contains(dataFolder, path) && !around.some((folder) => contains(dataFolder, folder));
    // A disk store may be anywhere, and is known by its data file.
    if (isOwn || basename(path) === DATA_FILE || existsSync(join(dirname(path), DATA_FILE))) {
      throw denied(name, "it is among the server's own files");
    }
    return path;
  }
}

/** The links in as much of a path as exists are followed. */
function withoutLinks(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path === dirname(path) ? path : join(withoutLinks(dirname(path)), basename(path));
  }
}

function denied(name: string, reason: string, hint?: string): SqlError {
  return new SqlError('42501', `permission denied for file ${quoteInput(name)}: ${reason}`, { hint });
}

function notAFile(name: string): SqlError {
  return new SqlError('42809', `${quoteInput(name)} is not a regular file`);
}

function fileError(verb: string, name: string, error: unknown): SqlError {
  if (error instanceof SqlError) return error;
  const code = ERROR_CODES.get((error as NodeJS.ErrnoException).code ?? '') ?? '58030';
  return new SqlError(code, `could not ${verb} file ${quoteInput(name)}: ${systemErrorText(error)}`);
}

function attempt<T>(verb: string, name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw fileError(verb, name, error);
  }
}
