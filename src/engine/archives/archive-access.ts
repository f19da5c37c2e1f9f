import { allRows, findArchived } from './read-archive.js';
import { restoreRow } from './restore-rows.js';

/** What a running statement can ask of archives. It is a service, since this code is built on `Execution` itself. */
export const ARCHIVE_ACCESS = { allRows, findArchived, restoreRow };

export type ArchiveAccess = typeof ARCHIVE_ACCESS;
