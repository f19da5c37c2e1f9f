import type { Dialect } from '../sql/dialects/dialect.js';

/** `read uncommitted` acts as `read committed`, and `repeatable read` is snapshot isolation. */
export type IsolationLevel = 'read uncommitted' | 'read committed' | 'repeatable read';

/** For Node. A browser checks certificates in its own way. */
export interface TlsOptions {
  /** The authorities to trust in place of the system's, in PEM form. */
  readonly ca?: string | Uint8Array;
  /** The name that the certificate must have, if it is not the host's. */
  readonly servername?: string;
  /** With `false`, any certificate will do, so whoever is between the two ends can read along. */
  readonly rejectUnauthorized?: boolean;
}

export interface ConnectOptions {
  /** 127.0.0.1 by default. */
  readonly host?: string;
  /** 1527 by default. */
  readonly port?: number;
  /** More addresses to try in turn, such as `['a.example.com:1527', { host: 'b.example.com' }]`. `port` is their default. */
  readonly servers?: readonly (string | { readonly host: string; readonly port?: number })[];
  readonly user?: string;
  /** It is proved by SCRAM-SHA-256, and never sent. */
  readonly password?: string;
  /** With `true`, the server's certificate is checked against the authorities that the system knows. */
  readonly tls?: boolean | TlsOptions;
  readonly database?: string;
  /** The server takes statements in this database's SQL, and translates them. */
  readonly dialect?: Dialect;
  /** The level of transactions that name none; `read committed` by default. */
  readonly isolation?: IsolationLevel;
  /** Settings to start with, such as `{ search_path: 'sales' }`. RESET goes back to them. */
  readonly settings?: Readonly<Record<string, string>>;
  /** 10,000 by default. */
  readonly connectTimeoutMs?: number;
  /**
   * After a loss, the next call opens a new connection with the same settings. No write is ever applied twice.
   * It is on by default in a cluster, and with `servers`.
   */
  readonly reconnect?: boolean;
  /** How long calls wait for that new connection; 10,000 by default. */
  readonly reconnectTimeoutMs?: number;
  /** In a cluster, key operations go straight to the members that own their rows. On by default, except in a browser. */
  readonly routing?: boolean;
  /** Key operations that are under way together may run in any order, unless they have the same key. */
  readonly unordered?: boolean;
  /**
   * How long calls wait behind a `transaction()` that runs no statement, before they fail with 25000.
   * This ends the deadlock of a callback that awaits the client instead of `tx`. 10,000 by default.
   */
  readonly idleTransactionWaitMs?: number;
}

export interface PoolOptions extends ConnectOptions {
  /** 10 by default. */
  readonly maxConnections?: number;
  /** How many callers may wait for a connection to come free. More are refused with 53300. 1,000 by default. */
  readonly maxWaiting?: number;
  /** How long each of them waits, before it fails with 53300; 30,000 by default. */
  readonly waitTimeoutMs?: number;
  /** How long an unused connection stays open; 60,000 by default. */
  readonly idleTimeoutMs?: number;
}
