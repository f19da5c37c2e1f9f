import {
  type Client,
  ConnectionError,
  type ConnectOptions,
  connect,
  GriddError,
  type ParameterValues,
  type Row,
} from '../../client/index.js';

export interface Login {
  readonly user: string;
  readonly password: string;
}

/** `refused` means that the login no longer works. */
export type Reach = 'online' | 'offline' | 'refused';

/** The `application_name` of the connection that only keeps the pages up to date. */
export const WATCHER_NAME = 'console pages';

const CONNECT_TIMEOUT_MS = 8000;
const HEARTBEAT_MS = 2000;
const SILENCE_MS = 6000;

export function isLoginRefused(error: unknown): boolean {
  return error instanceof GriddError && error.code.startsWith('28');
}

function connectOptions(login: Login | null): ConnectOptions {
  const tls = location.protocol === 'https:';
  const address = { host: location.hostname, port: Number(location.port || (tls ? 443 : 80)), tls };
  return { ...address, ...login, connectTimeoutMs: CONNECT_TIMEOUT_MS, settings: { application_name: 'console' } };
}

/** The system's schema is on its search path, so that the catalog lists its tables. */
function openWatcher(login: Login | null): Promise<Client> {
  return connect({ ...connectOptions(login), settings: { application_name: WATCHER_NAME, search_path: 'app, sys' } });
}

/** Asked first, since a connection without a password would be logged as a failed login. */
export async function needsLogin(): Promise<boolean> {
  return (await (await fetch('console/server.json')).json()).needsLogin === true;
}

/**
 * The console's connections to the server that served it, as one user. The password is kept in memory alone,
 * to connect again after a restart.
 */
export class Session {
  reach: Reach = 'online';
  onReach: (reach: Reach) => void = () => {};
  /** Pending while it opens, so that all who wait share one attempt. */
  private watcher: Promise<Client> | null;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private isClosed = false;
  readonly serverVersion: string;

  private constructor(
    /** Null while the server has no users. */
    private readonly login: Login | null,
    watcher: Client,
  ) {
    this.watcher = Promise.resolve(watcher);
    this.serverVersion = watcher.serverVersion;
    this.timer = setTimeout(this.beat, HEARTBEAT_MS);
  }

  /** Rejects as `connect` does. */
  static async open(login: Login | null): Promise<Session> {
    return new Session(login, await openWatcher(login));
  }

  get user(): string | null {
    return this.login?.user ?? null;
  }

  /** Runs a quick query, which the server leaves out of its statistics. Its outcome tells whether the server is there. */
  async read<R = Row>(sql: string, values?: ParameterValues): Promise<R[]> {
    if (this.isClosed) throw new ConnectionError('08003', 'the user has logged out');
    this.watcher ??= openWatcher(this.login);
    const { watcher } = this;
    try {
      const { rows } = await (await watcher).query<R>(`/* untracked */ ${sql}`, values);
      this.setReach('online');
      return rows;
    } catch (error) {
      if (isLoginRefused(error)) this.setReach('refused');
      else if (error instanceof ConnectionError && watcher === this.watcher) {
        this.watcher = null;
        this.setReach('offline');
      }
      throw error;
    }
  }

  /** A connection that the caller closes. While the server has no users, it goes by `assumedName`. */
  connect(assumedName?: string): Promise<Client> {
    return connect({ user: assumedName, ...connectOptions(this.login) });
  }

  /** For what may take long, and so must not hold up the pages. */
  async withConnection<T>(work: (client: Client) => Promise<T>, assumedName?: string): Promise<T> {
    const client = await this.connect(assumedName);
    return work(client).finally(() => client.close());
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.watcher?.then((client) => client.close()).catch(() => {});
  }

  /** A network that has gone quiet gives no error, so silence counts as a loss too. */
  private readonly beat = async (): Promise<void> => {
    this.timer = setTimeout(() => this.setReach('offline'), SILENCE_MS);
    await this.read('SELECT 1').catch(() => {});
    clearTimeout(this.timer);
    if (!this.isClosed) this.timer = setTimeout(this.beat, HEARTBEAT_MS);
  };

  private setReach(reach: Reach): void {
    if (reach === this.reach || this.isClosed) return;
    this.reach = reach;
    this.onReach(reach);
  }
}
