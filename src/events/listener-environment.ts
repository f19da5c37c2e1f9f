import type { EngineLog } from '../engine/engine-log.js';
import type { Connection } from '../engine/session/connection.js';

export interface ListenerEnvironment {
  /** The file of a module that SQL names. Throws a `SqlError` if there is none. */
  readonly resolveModule: (name: string) => string;
  readonly log: EngineLog;
  readonly connect: () => Connection;
}
