import {
  BRANCH_PAGE,
  FileDamage,
  LEAF_PAGE,
  PAGE_HEADER_BYTES,
  type PageFile,
  type Tree,
  uint64At,
} from './page-file.js';

export interface TreeVisitor {
  compareKeys(a: Buffer, b: Buffer): number;
  /** Whether to read the pages whose keys lie from `low` up to `high`. A null bound is open. */
  enters(low: Buffer | null, high: Buffer | null): boolean;
  /** Both are valid only during the call. */
  visit(key: Buffer, value: Buffer): void;
}

/** A page's header ends with the bounds of its unused middle. The offsets of its nodes come next. */
const OFFSETS_END_AT = 20;
const NODES_START_AT = 22;
/** A node is its value's size and flags (or, in a branch, a page's number), its key's size, its key and its value. */
const NODE = { flags: 4, keyBytes: 6, key: 8 };
const IS_LARGE = 0x01;
/** What stands in a node for a large value: its first page, its commit, and its count of pages. */
const LARGE = { first: 0, pageCount: 16, sizeBytes: 24 };

/** Visits a tree's entries in order. Throws `FileDamage` at the first page that LMDB could not safely use. */
export function walkTree(file: PageFile, tree: Tree, visitor: TreeVisitor): void {
  const pages = Array.from({ length: tree.depth }, () => Buffer.allocUnsafeSlow(file.pageBytes));
  let entryCount = 0;
  let isWhole = true;

  function walkPage(number: number, level: number, low: Buffer | null, high: Buffer | null): void {
    const page = pages[level];
    const isLeaf = level === tree.depth - 1;
    const damage = (): FileDamage => new FileDamage(`page ${number} is not valid`);
    file.readPage(number, isLeaf ? LEAF_PAGE : BRANCH_PAGE, page);
    const nodes = nodesOf(page, isLeaf);
    if (nodes === null) throw damage();
    // The first key of a branch is not stored: it is the branch's own lower bound.
    const keys = nodes.map((at, i) =>
      isLeaf || i > 0 ? page.subarray(at + NODE.key, at + NODE.key + page.readUInt16LE(at + NODE.keyBytes)) : low,
    );
    for (const [i, at] of nodes.entries()) {
      const key = keys[i];
      const next = keys[i + 1] ?? high;
      if (key !== null && next !== null && visitor.compareKeys(key, next) >= 0) throw damage();
      if (isLeaf) {
        if (i === 0 && low !== null && visitor.compareKeys(low, key as Buffer) > 0) throw damage();
        visitor.visit(key as Buffer, valueOfNode(file, page, at));
        entryCount++;
      } else if (visitor.enters(key, next)) walkPage(page.readUIntLE(at, 6), level + 1, key, next);
      else isWhole = false;
    }
  }

  if (tree.depth > 0) walkPage(tree.root, 0, null, null);
  if (isWhole && entryCount !== tree.entryCount) {
    throw new FileDamage(`it has ${entryCount} entries, and should have ${tree.entryCount}`);
  }
}

/** Where each of a page's nodes starts. Null unless there are some, and all lie within the page. */
function nodesOf(page: Buffer, isLeaf: boolean): number[] | null {
  const offsetsEnd = PAGE_HEADER_BYTES + page.readUInt16LE(OFFSETS_END_AT);
  const nodesStart = PAGE_HEADER_BYTES + page.readUInt16LE(NODES_START_AT);
  if (offsetsEnd === PAGE_HEADER_BYTES || offsetsEnd % 2 !== 0) return null;
  if (offsetsEnd > nodesStart || nodesStart > page.length) return null;
  const nodes: number[] = [];
  for (let offsetAt = PAGE_HEADER_BYTES; offsetAt < offsetsEnd; offsetAt += 2) {
    const at = PAGE_HEADER_BYTES + page.readUInt16LE(offsetAt);
    if (at < nodesStart || at + NODE.key > page.length) return null;
    const flags = isLeaf ? page.readUInt16LE(at + NODE.flags) : 0;
    const valueBytes = !isLeaf ? 0 : flags === IS_LARGE ? LARGE.sizeBytes : page.readUInt32LE(at);
    if (flags > IS_LARGE || at + NODE.key + page.readUInt16LE(at + NODE.keyBytes) + valueBytes > page.length)
      return null;
    nodes.push(at);
  }
  return nodes;
}

function valueOfNode(file: PageFile, page: Buffer, at: number): Buffer {
  const sizeBytes = page.readUInt32LE(at);
  const start = at + NODE.key + page.readUInt16LE(at + NODE.keyBytes);
  if (page.readUInt16LE(at + NODE.flags) !== IS_LARGE) return page.subarray(start, start + sizeBytes);
  return file.readLargeValue(uint64At(page, start + LARGE.first), uint64At(page, start + LARGE.pageCount), sizeBytes);
}
