// LMDB trusts its file, and dies of a signal if that is cut short or overwritten. These modules read the file
// without it. The layout is that of data version 2 in the lmdb package's mdb.c, on a 64-bit little-endian machine.
import { fstatSync, readSync } from 'node:fs';

export const PAGE_HEADER_BYTES = 24;
export const HEADER_PAGES = 2;
export const BRANCH_PAGE = 0x01;
export const LEAF_PAGE = 0x02;
const LARGE_VALUE_PAGE = 0x04;
const HEADER_PAGE = 0x08;

const MAGIC = 0xbeefc0de;
const DATA_VERSION = 2;
const INTEGER_KEYS = 0x08;
const NO_SUBDIR = 0x4000;
const MAX_DEPTH = 32;
const MAX_PAGES = 2 ** 32;

/** Where things are in any page. */
const PAGE = { number: 0, commit: 8, kind: 18, pageCount: 20 };
/** Where things are in a header page. */
const HEADER = { magic: 24, version: 28, pageBytes: 48, freeTree: 48, dataTree: 96, lastPage: 144, commit: 152 };
const HEADER_BYTES = 168;
/** Where things are in a header's description of a tree. */
const TREE = { flags: 4, depth: 6, entryCount: 32, root: 40 };

/** What is wrong with a file, in words that can follow "is damaged:". */
export class FileDamage extends Error {
  override readonly name = 'FileDamage';
}

export interface Tree {
  /** 0 for an empty tree, which has no root. */
  readonly depth: number;
  readonly root: number;
  readonly entryCount: number;
}

/** Above 2^53 it is not exact, but no sound number is that large. */
export function uint64At(bytes: Buffer, at: number): number {
  return bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;
}

function treeAt(header: Buffer, at: number, flags: number): Tree {
  const depth = header.readUInt16LE(at + TREE.depth);
  const hasRoot = header.readBigInt64LE(at + TREE.root) !== -1n;
  if ((header.readUInt16LE(at + TREE.flags) & ~NO_SUBDIR) !== flags || depth > MAX_DEPTH || hasRoot !== depth > 0) {
    throw new FileDamage('its header is not valid');
  }
  return { depth, root: uint64At(header, at + TREE.root), entryCount: uint64At(header, at + TREE.entryCount) };
}

/** The last commit of an LMDB file that no one is writing. Everything here throws `FileDamage`. */
export class PageFile {
  readonly pageBytes: number;
  /** How many pages have been handed out. Free ones at the end may never have been written. */
  readonly pageCount: number;
  readonly writtenPageCount: number;
  readonly dataTree: Tree;
  /** Its values list the pages that may be used again. */
  readonly freeTree: Tree;
  /** How much has been read so far. */
  readBytes = 0;
  private readonly commit: number;
  /** A bit for each page that has been read. */
  private readonly seen: Uint8Array;

  constructor(private readonly descriptor: number) {
    const first = this.readHeader(0, 0);
    this.pageBytes = first.readUInt32LE(HEADER.pageBytes);
    if (![12, 13, 14, 15, 16].includes(Math.log2(this.pageBytes))) throw new FileDamage('its header is not valid');
    const second = this.readHeader(1, this.pageBytes);
    // Commits take turns at the two headers. Were the newer one spoilt, LMDB would silently go back to the older.
    const [even, odd] = [uint64At(first, HEADER.commit), uint64At(second, HEADER.commit)];
    const header = even > odd ? first : second;
    this.commit = Math.max(even, odd);
    this.pageCount = uint64At(header, HEADER.lastPage) + 1;
    const isInTurn = even % 2 === 0 && Math.abs(even - odd) === 1;
    if (!isInTurn || second.readUInt32LE(HEADER.pageBytes) !== this.pageBytes || this.pageCount > MAX_PAGES) {
      throw new FileDamage('its header is not valid');
    }
    this.dataTree = treeAt(header, HEADER.dataTree, 0);
    this.freeTree = treeAt(header, HEADER.freeTree, INTEGER_KEYS);
    this.writtenPageCount = Math.floor(fstatSync(descriptor).size / this.pageBytes);
    this.seen = new Uint8Array(Math.ceil(this.writtenPageCount / 8));
  }

  hasSeen(number: number): boolean {
    return (this.seen[number >>> 3] & (1 << (number & 7))) !== 0;
  }

  /** A sound file leads to each page once, so a second read of a page is damage. */
  readPage(number: number, kind: number, into: Buffer): void {
    this.markSeen(number, 1);
    this.read(into, number * this.pageBytes);
    const isValid =
      uint64At(into, PAGE.number) === number &&
      uint64At(into, PAGE.commit) <= this.commit &&
      into.readUInt16LE(PAGE.kind) === kind;
    if (!isValid) throw new FileDamage(`page ${number} is not valid`);
  }

  /** A value that has a run of pages to itself. */
  readLargeValue(first: number, pageCount: number, sizeBytes: number): Buffer {
    if (PAGE_HEADER_BYTES + sizeBytes > pageCount * this.pageBytes) throw new FileDamage(`page ${first} is not valid`);
    this.markSeen(first + 1, pageCount - 1);
    const bytes = Buffer.allocUnsafe(PAGE_HEADER_BYTES + sizeBytes);
    this.readPage(first, LARGE_VALUE_PAGE, bytes);
    if (bytes.readUInt32LE(PAGE.pageCount) !== pageCount) throw new FileDamage(`page ${first} is not valid`);
    return bytes.subarray(PAGE_HEADER_BYTES);
  }

  private markSeen(first: number, count: number): void {
    const end = first + count;
    if (first < HEADER_PAGES || end > this.pageCount) throw new FileDamage('it refers to a page that does not exist');
    if (end > this.writtenPageCount) throw new FileDamage('it has been cut short');
    for (let number = first; number < end; number++) {
      if (this.hasSeen(number)) throw new FileDamage(`page ${number} is used twice`);
      this.seen[number >>> 3] |= 1 << (number & 7);
    }
  }

  private readHeader(number: number, position: number): Buffer {
    const header = Buffer.allocUnsafe(HEADER_BYTES);
    this.read(header, position);
    const isValid =
      uint64At(header, PAGE.number) === number &&
      header.readUInt16LE(PAGE.kind) === HEADER_PAGE &&
      header.readUInt32LE(HEADER.magic) === MAGIC &&
      header.readUInt16LE(HEADER.version) === DATA_VERSION;
    if (!isValid) throw new FileDamage('its header is not valid');
    return header;
  }

  private read(into: Buffer, position: number): void {
    for (let at = 0; at < into.length; ) {
      const count = readSync(this.descriptor, into, at, Math.min(into.length - at, 2 ** 30), position + at);
      if (count === 0) throw new FileDamage(position + at === 0 ? 'it is empty' : 'it has been cut short');
      at += count;
    }
    this.readBytes += into.length;
  }
}
