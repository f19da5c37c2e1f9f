import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { checksum } from '../checksum.js';
import type { StorePlace } from '../store-format.js';
import {
  BLOCK_BYTES,
  FIRST_RECORD_AT,
  firstBlock,
  type Generation,
  HEADER_BYTES,
  logFileName,
  readHeader,
  recordEnd,
  seedOf,
} from './log-format.js';

/** What a log has, and its data file may lack. */
export interface Backlog {
  /** Write batches, in the order of their commits. */
  readonly batches: Buffer;
  /** The last generation that they cover. */
  readonly generation: number;
}

/** What is wrong with one of a log's files, in words that can follow its name. */
export class LogDamage extends Error {
  override readonly name = 'LogDamage';

  constructor(generation: number, problem: string) {
    super(`${logFileName(generation)}: ${problem}`);
  }
}

const MAX_READ_BYTES = 2 ** 30;

/** Fills as much of `into` as the file has bytes for, and returns that part. */
function readFile({ dir, mark }: StorePlace, generation: number, into: Buffer): Buffer {
  const descriptor = openSync(join(dir, logFileName(generation)), 'r');
  let at = 0;
  try {
    for (let count = -1; count !== 0 && at < into.length; at += count)
      count = readSync(descriptor, into, at, Math.min(into.length - at, MAX_READ_BYTES), at);
  } finally {
    closeSync(descriptor);
  }
  if (at < BLOCK_BYTES) throw new LogDamage(generation, 'it has been cut short');
  if (!firstBlock(mark).equals(into.subarray(0, BLOCK_BYTES)))
    throw new LogDamage(generation, 'it is not the log of this disk store');
  return into.subarray(0, at);
}

/** Moves the batches of a generation's sound records to the start of `file`. It stops at the first that is not. */
function gather(file: Buffer, generation: number, seed: number): { sizeBytes: number; end: number; fileBytes: number } {
  let [sizeBytes, at, fileBytes] = [0, FIRST_RECORD_AT, 0];
  for (
    let header = readHeader(file, at, seed);
    header?.generation === generation;
    header = readHeader(file, at, seed)
  ) {
    const start = at + HEADER_BYTES;
    const end = start + header.sizeBytes;
    ({ fileBytes } = header);
    if (end > file.length || checksum(file, start, end, seed) !== header.checksum) break;
    file.copyWithin(sizeBytes, start, end);
    sizeBytes += header.sizeBytes;
    at = recordEnd(at, header.sizeBytes);
  }
  return { sizeBytes, end: at, fileBytes };
}

function badRecord(generation: number, at: number): LogDamage {
  return new LogDamage(generation, `the record at byte ${at} does not match its checksum`);
}

/** The batches of generations that a running server has written. Throws `LogDamage` unless it finds all of them. */
export function readGenerations(store: StorePlace, generations: readonly Generation[]): Buffer {
  const bytes = Buffer.allocUnsafeSlow(generations.reduce((sum, { end }) => sum + end, 0));
  let length = 0;
  for (const { number, end } of generations) {
    const found = gather(readFile(store, number, bytes.subarray(length, length + end)), number, seedOf(store.mark));
    if (found.end !== end) throw badRecord(number, found.end);
    length += found.sizeBytes;
  }
  return bytes.subarray(0, length);
}

/**
 * What the log of a store that is not open has after the generation `applied`. It changes nothing. Only the last record
 * can be torn, since each is flushed before the next is begun: a bad one that has a later one throws `LogDamage`.
 */
export function readBacklog(store: StorePlace, applied: number): Backlog {
  const seed = seedOf(store.mark);
  const numbers = [applied + 1, applied + 2];
  const sizes = numbers.map((number) => statSync(join(store.dir, logFileName(number))).size);
  const bytes = Buffer.allocUnsafeSlow(sizes[0] + sizes[1]);
  const files = [bytes.subarray(0, sizes[0]), bytes.subarray(sizes[0])].map((into, i) =>
    readFile(store, numbers[i], into),
  );
  const next = readHeader(files[1], FIRST_RECORD_AT, seed);
  const knownEnd = next?.generation === numbers[1] ? next.previousEnd : undefined;
  const [first, second] = files.map((file, i) => {
    const number = numbers[i];
    // Past a known end there can only be a record that was refused.
    const kept = i === 0 ? file.subarray(0, knownEnd) : file;
    const found = gather(kept, number, seed);
    if (found.fileBytes > file.length) throw new LogDamage(number, 'it has been cut short');
    for (let at = found.end; at < kept.length; at += BLOCK_BYTES) {
      const generation = readHeader(kept, at, seed)?.generation ?? 0;
      if (generation > number) throw new LogDamage(number, 'it is a later copy than the data file');
      if (generation === number && at > found.end) throw badRecord(number, found.end);
    }
    return found;
  });
  if (knownEnd !== undefined && first.end !== knownEnd) throw badRecord(numbers[0], first.end);
  bytes.copyWithin(first.sizeBytes, sizes[0], sizes[0] + second.sizeBytes);
  const generation = second.sizeBytes > 0 ? numbers[1] : first.sizeBytes > 0 ? numbers[0] : applied;
  return { batches: bytes.subarray(0, first.sizeBytes + second.sizeBytes), generation };
}
