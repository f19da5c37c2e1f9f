/** The names that LISTENERCLASS takes without a classpath, each with its module. See `BuiltInListener`. */
export const BUILT_IN_LISTENERS: ReadonlyMap<string, URL> = new Map<string, URL>([]);
