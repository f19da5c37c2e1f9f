import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { BLOCK_HEADER_BYTES, type Dump, dumpFileName, refusedBackup } from './manifest.js';

/** Passes each block's write batches to `write`. Throws if the file is not as the manifest says, perhaps only at its end. */
export function readDump(dir: string, dump: Dump, write: (batches: Uint8Array) => void): void {
  const fileName = dumpFileName(dump.storeId);
  const refusal = (problem: string): Error =>
    refusedBackup(dir, `is damaged: ${fileName}, of disk store "${dump.name}", ${problem}`);
  const attempt = <T>(call: () => T): T => {
    try {
      return call();
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      throw refusal(code === 'ENOENT' ? 'is missing' : `cannot be read: ${message}`);
    }
  };
  const descriptor = attempt(() => openSync(join(dir, fileName), 'r'));
  const hash = createHash('sha256');
  let position = 0;
  const read = (sizeBytes: number): Buffer => {
    if (position + sizeBytes > dump.sizeBytes) throw refusal('does not match its checksum');
    const bytes = Buffer.allocUnsafe(sizeBytes);
    for (let at = 0; at < sizeBytes; ) {
      const count = attempt(() => readSync(descriptor, bytes, at, Math.min(sizeBytes - at, 2 ** 30), position + at));
      if (count === 0) throw refusal('has been cut short');
      at += count;
    }
    position += sizeBytes;
    hash.update(bytes);
    return bytes;
  };
  try {
    const { size } = fstatSync(descriptor);
    if (size !== dump.sizeBytes) throw refusal(`has ${size} bytes, and should have ${dump.sizeBytes}`);
    while (position < size) write(read(read(BLOCK_HEADER_BYTES).readUInt32BE(0)));
    if (hash.digest('hex') !== dump.sha256) throw refusal('does not match its checksum');
  } finally {
    closeSync(descriptor);
  }
}
