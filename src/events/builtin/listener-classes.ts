import { ARCHIVE_WRITER } from '../../engine/archives/archive-contract.js';

/** The names that LISTENERCLASS takes without a classpath, each with its module. See `BuiltInListener`. */
export const BUILT_IN_LISTENERS: ReadonlyMap<string, URL> = new Map<string, URL>([
  [ARCHIVE_WRITER, new URL('../archives/archive-writer.js', import.meta.url)],
]);
