import { closeSync, fstatSync, openSync, renameSync, writeSync } from 'node:fs';
import { join } from 'node:path';

const MAX_LOG_BYTES = 16 * 1024 * 1024;

export function logPath(dir: string): string {
  return join(dir, 'gridd.log');
}

/**
 * A destination for pino of bounded size: a full `gridd.log` replaces `gridd.log.1`. Writes are
 * synchronous, so the last lines before a crash are there; pino's own rotation needs a worker thread.
 */
export class LogFile {
  private readonly path: string;
  private descriptor: number | null;
  private sizeBytes: number;

  constructor(
    dir: string,
    private readonly maxBytes = MAX_LOG_BYTES,
  ) {
    this.path = logPath(dir);
    this.descriptor = openSync(this.path, 'a');
    this.sizeBytes = fstatSync(this.descriptor).size;
  }

  write(line: string): void {
    if (this.descriptor === null) return;
    try {
      if (this.sizeBytes + Buffer.byteLength(line) > this.maxBytes) this.descriptor = this.rotate(this.descriptor);
      this.sizeBytes += writeSync(this.descriptor, line);
    } catch {
      // A full disk must not stop the server through its log, and there is nowhere left to say so.
    }
  }

  close(): void {
    if (this.descriptor !== null) closeSync(this.descriptor);
    this.descriptor = null;
  }

  private rotate(full: number): number {
    // If the operator has removed the file, its space is freed by closing it.
    if (fstatSync(full).nlink > 0) renameSync(this.path, `${this.path}.1`);
    const fresh = openSync(this.path, 'a');
    closeSync(full);
    this.sizeBytes = 0;
    return fresh;
  }
}
