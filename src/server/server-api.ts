export type LogLevel = 'info' | 'warn' | 'error';

/** The files are in PEM form. */
export interface TlsOptions {
  /** The server's certificate, and then any intermediate ones. */
  readonly certFile: string;
  readonly keyFile: string;
  /** The authority that signs the certificates of a cluster's members and locators. */
  readonly caFile?: string;
  /** Lets clients connect without TLS too. */
  readonly optional?: boolean;
}

/** docs/security.md has the default of each, and what happens past it. */
export interface ClientLimits {
  readonly maxConnections?: number;
  /** Of each user who is no ADMIN. */
  readonly maxUserConnections?: number;
  /** How long a new connection may take to log in. */
  readonly greetingTimeoutMs?: number;
  readonly maxMessageBytes?: number;
  /** This and the next are for each connection. */
  readonly maxPreparedStatements?: number;
  readonly maxCursors?: number;
  readonly statementTimeoutMs?: number;
  /** A statement pauses while its client has left this much unread. */
  readonly maxUnreadBytes?: number;
  /** How long a client may read none of the output that waits for it. */
  readonly unreadTimeoutMs?: number;
  /** Unfinished messages and unread output, of all connections together. */
  readonly maxBufferedBytes?: number;
}

/** Without `locators`, the rest have no effect. docs/locators.md says more. */
export interface MemberOptions {
  /** Makes the server a member of a cluster. Each is `host:port`, `host[port]` or a URL of a locator or any etcd. */
  readonly locators?: string | readonly string[];
  readonly serverGroups?: string | readonly string[];
  readonly memberName?: string;
  /** The port for other members; a free one by default. */
  readonly memberPort?: number;
  /** Where other members and drivers reach this one, if that is not `host`. */
  readonly advertiseAddress?: string;
  /** How long a member may be silent before the others go on without it; 3,000 by default. */
  readonly memberTimeoutMs?: number;
  /** Keeps apart clusters that share locators; `gridd` by default. */
  readonly clusterName?: string;
  /** Required beyond loopback. By default it is the text of `clusterSecretFile`, or else GRIDD_CLUSTER_SECRET. */
  readonly clusterSecret?: string;
  readonly clusterSecretFile?: string;
  /** For the locators, in place of `tls`. */
  readonly locatorTls?: Partial<Omit<TlsOptions, 'optional'>>;
}

export interface ServerOptions extends ClientLimits, MemberOptions {
  /** The data folder, created if need be. Without one, a temporary folder is used, and removed by `stop()`. */
  readonly dir?: string;
  /** 0, the default, takes any free port. */
  readonly port?: number;
  /** 127.0.0.1 by default. An address beyond loopback needs a folder that has a user. */
  readonly host?: string;
  /** The folders that listeners, row loaders, functions and procedures are loaded from. */
  readonly classpath?: string | readonly string[];
  /** The folders whose files SQL may read and write; none by default. A relative file name is under the first. */
  readonly allowFiles?: string | readonly string[];
  /** The budget for everything that grows with data and load. */
  readonly memoryBudgetBytes?: number;
  /** The percentage of the budget above which LRUHEAPPERCENT tables evict; 80 by default. */
  readonly evictionPercent?: number;
  /** The percentage above which writes that need memory are refused; 90 by default. */
  readonly criticalPercent?: number;
  /** A statement that takes this long is logged; 1,000 by default. 0 logs every statement. */
  readonly slowStatementMs?: number;
  /** The least that goes to `gridd.log`; `info` by default. */
  readonly logLevel?: LogLevel;
  /** Makes PERSISTENT the default for new tables. */
  readonly persistTables?: boolean;
  /** Sites, such as `http://localhost:5173`, whose pages may connect with the driver, and so run any SQL. */
  readonly allowedOrigins?: readonly string[];
  /** With it, clients must use TLS. */
  readonly tls?: TlsOptions;
  /** How long `stop()` waits for listeners to receive their queued changes; 10,000 by default. */
  readonly drainTimeoutMs?: number;
}

/** A running server. It can be passed to the driver's `connect`. */
export interface Server {
  readonly host: string;
  readonly port: number;
  /** The absolute path of the data folder. */
  readonly dir: string;
  /** Ends connections, lets commits finish, drains listeners and frees the folder. It may be called again. */
  stop(): Promise<void>;
  /** Resolves once the server has stopped. Rejects if it stopped itself, as it does when it finds its state broken. */
  readonly stopped: Promise<void>;
}
