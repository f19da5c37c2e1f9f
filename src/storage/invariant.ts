/** The server's own bookkeeping is wrong. The engine stops serving, so that the damage cannot reach the disk. */
export class BrokenInvariant extends Error {
  override readonly name = 'BrokenInvariant';
}

export function invariant(condition: boolean, what: string): asserts condition {
  if (!condition) throw new BrokenInvariant(what);
}
