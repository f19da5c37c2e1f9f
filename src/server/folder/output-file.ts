import { copyFile, stat, truncate } from 'node:fs/promises';
import { join } from 'node:path';

const MAX_OUTPUT_BYTES = 16 * 1024 * 1024;
const CHECK_INTERVAL_MS = 1000;

/** Where a detached server's standard output and error go: what listeners print, and the report of a crash. */
export function outputPath(dir: string): string {
  return join(dir, 'gridd.out');
}

/** From now on, moves a full file's content to `gridd.out.1`. It copies, since standard output cannot be reopened. */
export function boundOutputFile(dir: string): void {
  const path = outputPath(dir);
  const check = async (): Promise<void> => {
    try {
      if ((await stat(path)).size > MAX_OUTPUT_BYTES) await copyFile(path, `${path}.1`).finally(() => truncate(path));
    } catch {
      // The file was removed, or the disk has no room for the copy. Neither is a reason to stop the server.
    }
    setTimeout(check, CHECK_INTERVAL_MS).unref();
  };
  void check();
}
