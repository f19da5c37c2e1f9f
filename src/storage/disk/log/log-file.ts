import { closeSync, fdatasyncSync, fstatSync, ftruncateSync, openSync, writeSync } from 'node:fs';
import { checksum } from '../checksum.js';
import { FIRST_RECORD_AT, HEADER_BYTES, type RecordPlace, recordEnd, writeHeader } from './log-format.js';

const ZEROS = Buffer.alloc(64 * 1024);
/** A file grows by its own size, up to this much at a time. A record that is larger gains nothing from it. */
const MAX_GROWTH_BYTES = 1024 * 1024;
const MAX_WRITE_BYTES = 2 ** 30;

/**
 * Writes one of a log's files. A flush that changes a file's size must write the file system's own records too, and
 * takes about twice as long. So the file is filled with zeros ahead of its records, and later generations overwrite it.
 */
export class LogFile {
  private readonly descriptor: number;
  private readonly header = Buffer.alloc(HEADER_BYTES);
  /** As of the last flush. */
  private fileBytes: number;

  constructor(
    path: string,
    private readonly seed: number,
  ) {
    this.descriptor = openSync(path, 'r+');
    this.fileBytes = fstatSync(this.descriptor).size;
  }

  /** Returns once the record is flushed. Throws a `DiskFailure`, having taken the record back unless that `isInDoubt`. */
  append(place: RecordPlace, batches: Uint8Array): void {
    const { header, fileBytes, seed } = this;
    const sizeBytes = batches.length;
    writeHeader(header, { ...place, fileBytes, sizeBytes, checksum: checksum(batches, 0, sizeBytes, seed) }, seed);
    let isWhole = false;
    try {
      this.write(batches, place.at + HEADER_BYTES);
      const writtenEnd = place.at + HEADER_BYTES + sizeBytes;
      const grownBytes = writtenEnd > fileBytes ? this.grow(writtenEnd, place.at, sizeBytes) : fileBytes;
      // Until this is written, the record does not exist.
      this.write(header, place.at);
      isWhole = true;
      fdatasyncSync(this.descriptor);
      this.fileBytes = grownBytes;
    } catch (error) {
      const isErased = this.erase(place.at);
      throw Object.assign(error as Error, { isInDoubt: isWhole && !isErased });
    }
  }

  /** Gives back the space past `keptBytes`, if it can. The data file must have all of its records. */
  shrink(keptBytes: number): void {
    const sizeBytes = Math.max(FIRST_RECORD_AT, keptBytes);
    if (sizeBytes < this.fileBytes && succeeds(() => ftruncateSync(this.descriptor, sizeBytes)))
      this.fileBytes = sizeBytes;
  }

  close(): void {
    succeeds(() => closeSync(this.descriptor));
  }

  /** Adds zeros after a record, as far as the disk has room for them, and returns the file's size. */
  private grow(writtenEnd: number, at: number, sizeBytes: number): number {
    const aheadBytes = sizeBytes > MAX_GROWTH_BYTES ? 0 : Math.min(MAX_GROWTH_BYTES, Math.max(ZEROS.length, at));
    const wantedBytes = recordEnd(at, sizeBytes) + aheadBytes;
    let end = writtenEnd;
    succeeds(() => {
      while (end < wantedBytes)
        end += writeSync(this.descriptor, ZEROS, 0, Math.min(ZEROS.length, wantedBytes - end), end);
    });
    return end;
  }

  /** Returns whether the record is gone, at least from the system's cache. It also frees the space that it took. */
  private erase(at: number): boolean {
    const isBlanked = succeeds(() => this.write(ZEROS.subarray(0, HEADER_BYTES), at));
    const isCutOff = succeeds(() => ftruncateSync(this.descriptor, this.fileBytes)) && at >= this.fileBytes;
    succeeds(() => fdatasyncSync(this.descriptor));
    return isBlanked || isCutOff;
  }

  private write(bytes: Uint8Array, position: number): void {
    for (let at = 0; at < bytes.length; )
      at += writeSync(this.descriptor, bytes, at, Math.min(bytes.length - at, MAX_WRITE_BYTES), position + at);
  }
}

function succeeds(call: () => void): boolean {
  try {
    call();
    return true;
  } catch {
    return false;
  }
}
