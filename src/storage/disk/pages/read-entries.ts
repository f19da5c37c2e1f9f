import { closeSync, openSync } from 'node:fs';
import { CHECKSUM_BYTES, checksum, isIntact } from '../checksum.js';
import { FileDamage, HEADER_PAGES, PageFile, uint64At } from './page-file.js';
import { walkTree } from './walk-tree.js';

/** Gets entries in the order of their keys, without their checksums. Both are valid only during the call. */
export type EntryVisitor = (key: Buffer, value: Buffer) => void;

/** Keeps a read of a large file short. */
export interface ReadLimit {
  /** Until this much has been read, everything is. */
  readonly sizeBytes: number;
  /** The tables and indexes that are read in full even so. */
  readonly requiredIds: readonly number[];
}

const ID_BYTES = 4;
const WORD_BYTES = 8;

/**
 * Checks and reads a data file that no one is writing, with plain reads, so that no damage can crash the
 * process and nothing is changed. Throws `FileDamage`.
 */
export function readEntries(path: string, visit: EntryVisitor, limit?: ReadLimit): void {
  const descriptor = openSync(path, 'r');
  try {
    const file = new PageFile(descriptor);
    const freeRuns = readFreeRuns(file);
    // If pages that are not free are missing from the end, only a whole read can tell whether they were in use.
    readData(file, visit, lacksPages(file, freeRuns) ? undefined : limit);
    for (const { first, end } of freeRuns) {
      for (let number = first; number < Math.min(end, file.writtenPageCount); number++) {
        if (file.hasSeen(number)) throw new FileDamage(`page ${number} is both free and in use`);
      }
    }
    if (file.pageCount > 2 * file.writtenPageCount && lacksPages(file, freeRuns)) {
      throw new FileDamage('it has been cut short');
    }
  } finally {
    closeSync(descriptor);
  }
}

function idOf(key: Buffer): number {
  if (key.length < ID_BYTES) throw new FileDamage('a key is too short');
  return key.readUInt32BE(0);
}

/** Quicker than Buffer's own method, for keys of a few bytes. */
function compareBytes(a: Buffer, b: Buffer): number {
  for (let at = 0, end = Math.min(a.length, b.length); at < end; at++) if (a[at] !== b[at]) return a[at] - b[at];
  return a.length - b.length;
}

function readData(file: PageFile, visit: EntryVisitor, limit: ReadLimit | undefined): void {
  walkTree(file, file.dataTree, {
    compareKeys: compareBytes,
    enters: (low, high) =>
      limit === undefined ||
      file.readBytes < limit.sizeBytes ||
      limit.requiredIds.some((id) => (low === null || idOf(low) <= id) && (high === null || id <= idOf(high))),
    visit: (key, stored) => {
      if (key.length < ID_BYTES || !isIntact(checksum(key, 0, key.length), stored, 0, stored.length)) {
        throw new FileDamage('an entry does not match its checksum');
      }
      visit(key, stored.subarray(0, stored.length - CHECKSUM_BYTES));
    },
  });
}

interface PageRun {
  readonly first: number;
  readonly end: number;
}

/** A list is a count of words, and the words: 0 for nothing, a page, or a negated length and then a run's first page. */
function readFreeRuns(file: PageFile): PageRun[] {
  const runs: PageRun[] = [];
  const damage = (): FileDamage => new FileDamage('its list of free pages is not valid');
  const commitOf = (key: Buffer): number => {
    if (key.length !== WORD_BYTES) throw damage();
    return uint64At(key, 0);
  };
  walkTree(file, file.freeTree, {
    compareKeys: (a, b) => commitOf(a) - commitOf(b),
    enters: () => true,
    visit: (key, list) => {
      const endAt = list.length < WORD_BYTES ? Number.POSITIVE_INFINITY : (uint64At(list, 0) + 1) * WORD_BYTES;
      if (commitOf(key) === 0 || endAt > list.length) throw damage();
      let length = 1;
      for (let at = WORD_BYTES; at < endAt; at += WORD_BYTES) {
        const word = list.readInt32LE(at + 4) * 2 ** 32 + list.readUInt32LE(at);
        if (word > 0) {
          if (word < HEADER_PAGES || word + length > file.pageCount) throw damage();
          runs.push({ first: word, end: word + length });
        }
        length = word < 0 ? -word : 1;
      }
    },
  });
  return runs;
}

function lacksPages({ pageCount, writtenPageCount }: PageFile, freeRuns: readonly PageRun[]): boolean {
  let reached = writtenPageCount;
  for (const { first, end } of freeRuns.filter((run) => run.end > writtenPageCount).sort((a, b) => a.first - b.first)) {
    if (first <= reached) reached = Math.max(reached, end);
  }
  return reached < pageCount;
}
