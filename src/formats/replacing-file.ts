import { randomUUID } from 'node:crypto';
import { closeSync, fchmodSync, fsync, openSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';

/** Where written rows go. After `finish` or `discard`, `discard` does nothing. */
export interface OutputFile {
  write(part: string | Uint8Array): void;
  finish(): Promise<void>;
  discard(): void;
}

/** A file that takes the place of any old one, with its permissions, only when all of it is on disk. */
export class ReplacingFile implements OutputFile {
  private readonly draftPath: string;
  private descriptor: number | null;

  constructor(private readonly path: string) {
    const old = statSync(path, { throwIfNoEntry: false });
    this.draftPath = join(dirname(path), `.gridd-${randomUUID()}.part`);
    this.descriptor = openSync(this.draftPath, 'wx', (old?.mode ?? 0o666) & 0o777);
    try {
      if (old !== undefined) fchmodSync(this.descriptor, old.mode & 0o777);
    } catch {
      // Some file systems have no permissions. This only gives back what the umask took away.
    }
  }

  write(part: string | Uint8Array): void {
    writeFileSync(this.descriptor as number, part);
  }

  async finish(): Promise<void> {
    await promisify(fsync)(this.descriptor as number);
    renameSync(this.draftPath, this.path);
    this.close();
  }

  discard(): void {
    if (this.descriptor === null) return;
    this.close();
    rmSync(this.draftPath, { force: true });
  }

  private close(): void {
    closeSync(this.descriptor as number);
    this.descriptor = null;
  }
}
