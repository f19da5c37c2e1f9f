import type { EngineLog } from '../engine/engine-log.js';
import type { Connection, ConnectOptions } from '../engine/session/connection.js';

/** What the server gives to the front ends of its port. */
export interface FrontEndOptions {
  readonly connect: (options: ConnectOptions) => Connection;
  readonly log: EngineLog;
  readonly serverVersion: string;
  readonly recordLatency: (elapsedMs: number) => void;
}
