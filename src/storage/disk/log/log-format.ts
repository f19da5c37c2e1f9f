// The two files of a store's log. docs/storage-format.md describes them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checksum } from '../checksum.js';
import { flushPath, markRecord, type StoreMark } from '../store-format.js';

/** Records start on a block, so a write that a power failure tears cannot spoil the record before it. */
export const BLOCK_BYTES = 4096;
export const HEADER_BYTES = 48;
/** The first block of a file says whose log it is. */
export const FIRST_RECORD_AT = BLOCK_BYTES;

/** The records that one file takes between two checkpoints. Generations count up from 1, and take turns at the files. */
export interface Generation {
  readonly number: number;
  /** Where its next record would start. */
  readonly end: number;
}

export interface RecordPlace {
  readonly generation: number;
  readonly at: number;
  /** The end of the generation before, which tells a loss of its last records from a torn tail. */
  readonly previousEnd: number;
}

export interface RecordHeader extends RecordPlace {
  /** The file is at least this long, unless it has been cut short. */
  readonly fileBytes: number;
  /** Of the write batches that follow. */
  readonly sizeBytes: number;
  readonly checksum: number;
}

const FIELD = { generation: 0, at: 8, previousEnd: 16, fileBytes: 24, sizeBytes: 32, checksum: 40, own: 44 };

export function logFileName(generation: number): string {
  return `log-${generation % 2}.wal`;
}

export const LOG_FILES = [0, 1].map(logFileName);

/** Where the record after one of this size starts. */
export function recordEnd(at: number, sizeBytes: number): number {
  return at + Math.ceil((HEADER_BYTES + sizeBytes) / BLOCK_BYTES) * BLOCK_BYTES;
}

export function firstBlock(mark: StoreMark): Buffer {
  const block = Buffer.alloc(BLOCK_BYTES);
  block.write(markRecord(mark));
  return block;
}

/** Checksums start from this. It depends on the server's random id, so no row can be made to pass for a header. */
export function seedOf(mark: StoreMark): number {
  return checksum(firstBlock(mark), 0, BLOCK_BYTES);
}

export function writeHeader(target: Buffer, header: RecordHeader, seed: number): void {
  target.writeDoubleBE(header.generation, FIELD.generation);
  target.writeDoubleBE(header.at, FIELD.at);
  target.writeDoubleBE(header.previousEnd, FIELD.previousEnd);
  target.writeDoubleBE(header.fileBytes, FIELD.fileBytes);
  target.writeDoubleBE(header.sizeBytes, FIELD.sizeBytes);
  target.writeInt32BE(header.checksum, FIELD.checksum);
  target.writeInt32BE(checksum(target, 0, FIELD.own, seed), FIELD.own);
}

/** Null unless a sound header is at this place of a file's bytes, and was written for it. */
export function readHeader(file: Buffer, at: number, seed: number): RecordHeader | null {
  if (at + HEADER_BYTES > file.length || file.readDoubleBE(at + FIELD.at) !== at) return null;
  if (file.readInt32BE(at + FIELD.own) !== checksum(file, at, at + FIELD.own, seed)) return null;
  return {
    generation: file.readDoubleBE(at + FIELD.generation),
    at,
    previousEnd: file.readDoubleBE(at + FIELD.previousEnd),
    fileBytes: file.readDoubleBE(at + FIELD.fileBytes),
    sizeBytes: file.readDoubleBE(at + FIELD.sizeBytes),
    checksum: file.readInt32BE(at + FIELD.checksum),
  };
}

/** Makes and flushes an empty log, for a store whose mark does not promise one yet. */
export function createLog(dir: string, mark: StoreMark): void {
  for (const name of LOG_FILES) {
    writeFileSync(join(dir, name), firstBlock(mark));
    flushPath(join(dir, name));
  }
  flushPath(dir);
}
