import type { OutputFile } from '../../formats/replacing-file.js';

/**
 * The files on the server that statements may use. Every failure is a `SqlError`: 42501 for a name that is
 * not allowed, whether or not such a file exists, and 58P01 for one that is allowed and missing.
 */
export interface ServerFiles {
  /** A file's bytes in pieces. It holds nothing open between them, so it may be abandoned at any point. */
  read(name: string): Iterable<Uint8Array>;
  create(name: string): OutputFile;
  /** Whether two names lead to one place. */
  isSame(name: string, other: string): boolean;
}
