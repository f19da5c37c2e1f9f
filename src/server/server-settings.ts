import { existsSync } from 'node:fs';
import { delimiter } from 'node:path';
import type { ClusterSettings } from '../cluster/cluster-settings.js';
import { type MemoryLevels, startingLevels } from '../engine/memory/memory-levels.js';
import { DEFAULT_SLOW_STATEMENT_MS } from '../engine/monitoring/monitor.js';
import { isLoopback } from '../net/loopback.js';
import type { PortLimits } from '../net/port-limits.js';
import { plainHost } from './advertised-host.js';
import { Classpath } from './classpath.js';
import { realFolder } from './folder/real-folder.js';
import { limitSettings } from './limit-settings.js';
import { memberSettings } from './member-settings.js';
import type { LogLevel, ServerOptions } from './server-api.js';
import { StartupError } from './startup-error.js';
import { type TlsSettings, tlsSettings } from './tls-settings.js';
import { MAX_TIMER_MS, whole } from './whole-setting.js';

export interface ServerSettings {
  readonly host: string;
  readonly port: number;
  readonly classpath: Classpath;
  readonly fileFolders: readonly string[];
  readonly memoryBudgetBytes: number | undefined;
  readonly levels: MemoryLevels;
  readonly slowStatementMs: number;
  readonly logLevel: LogLevel;
  readonly persistTables: boolean;
  readonly allowedOrigins: readonly string[];
  readonly limits: PortLimits;
  readonly tls: TlsSettings | undefined;
  readonly drainTimeoutMs: number;
  /** Null for a single server. */
  readonly cluster: ClusterSettings | null;
}

/** Checks options and fills in their defaults. Throws `StartupError`. */
export function serverSettings(options: ServerOptions): ServerSettings {
  const { host = '127.0.0.1', classpath = [], memoryBudgetBytes } = options;
  // A new folder has no user. Whether an old one has is known only once it is open, and a member gets the cluster's.
  checkBinding(host, options.locators !== undefined || (options.dir !== undefined && existsSync(options.dir)));
  const tls = options.tls && tlsSettings(options.tls);
  return {
    host: plainHost(host),
    port: whole('port', options.port ?? 0, 0, 65_535),
    classpath: new Classpath(typeof classpath === 'string' ? classpath.split(delimiter).filter(Boolean) : classpath),
    fileFolders: [options.allowFiles ?? []].flat().map((folder) => realFolder(folder, 'for files', 'give a folder')),
    memoryBudgetBytes:
      memoryBudgetBytes === undefined ? undefined : whole('memoryBudgetBytes', memoryBudgetBytes, 1, 2 ** 53),
    levels: levelsOf(options),
    slowStatementMs: whole('slowStatementMs', options.slowStatementMs ?? DEFAULT_SLOW_STATEMENT_MS, 0, MAX_TIMER_MS),
    logLevel: logLevelOf(options),
    persistTables: options.persistTables ?? false,
    allowedOrigins: [options.allowedOrigins ?? []].flat().map(origin),
    limits: limitSettings(options),
    tls,
    cluster: memberSettings(options, plainHost(host), tls),
    drainTimeoutMs: whole('drainTimeoutMs', options.drainTimeoutMs ?? 10_000, 0, MAX_TIMER_MS),
  };
}

export function checkBinding(host: string, hasUsers: boolean): void {
  if (hasUsers || isLoopback(host)) return;
  throw new StartupError(
    `cannot bind to ${host}: while no user exists, the server listens on loopback only. Start it without ` +
      `--bind-address, run gridd sql -c "CREATE USER admin PASSWORD '...' ADMIN", and then start it again`,
  );
}

function logLevelOf({ logLevel = 'info' }: ServerOptions): LogLevel {
  if (['info', 'warn', 'error'].includes(logLevel)) return logLevel;
  throw new StartupError(`"${logLevel}" is not a log level: give info, warn or error`);
}

function levelsOf({ evictionPercent, criticalPercent }: ServerOptions): MemoryLevels {
  try {
    return startingLevels(evictionPercent, criticalPercent);
  } catch (cause) {
    throw new StartupError((cause as Error).message, { cause });
  }
}

/** As a browser would spell it in `Origin`. */
function origin(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : null;
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/` && !url.host.includes('*'))
    return url.origin;
  throw new StartupError(`"${text}" is not an origin: give a scheme, a host and any port, as in http://localhost:5173`);
}
