import { fileURLToPath } from 'node:url';
import { BUILT_IN_LISTENERS } from '../builtin/listener-classes.js';

export interface ListenerModule {
  readonly path: string;
  readonly isBuiltIn: boolean;
}

/** Where a LISTENERCLASS is. A built-in name is not looked for on the classpath. Throws a `SqlError`. */
export function findListenerModule(name: string, resolveModule: (name: string) => string): ListenerModule {
  const builtIn = BUILT_IN_LISTENERS.get(name);
  return {
    path: builtIn === undefined ? resolveModule(name) : fileURLToPath(builtIn),
    isBuiltIn: builtIn !== undefined,
  };
}
