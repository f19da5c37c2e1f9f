import {
  type Client,
  ConnectionError,
  type ConnectOptions,
  connect,
  createPool,
  GriddError,
  type ParameterValues,
  type Pool,
  type Row,
} from '../../client/index.js';

export interface Login {
  readonly user: string;
  readonly password: string;
}

/** `refused` means that the login no longer works. */
export type Reach = 'online' | 'offline' | 'refused';

/** The `application_name` of the connections that only keep the pages up to date. */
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

/**
 * The console's connections to the server that served it, as one user. The password is kept in memory alone,
 * to connect again after a restart.
 */
export class Session {
  reach: Reach = 'online';
  onReach: (reach: Reach) => void = () => {};
  /** The system's schema is on its search path, so that the catalog lists its tables. */
  private readonly pool: Pool;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private isClosed = false;

  private constructor(
    /** Null while the server has no users. */
    private readonly login: Login | null,
    readonly serverVersion: string,
  ) {
    const options = connectOptions(login);
    const settings = { application_name: WATCHER_NAME, search_path: 'app, sys' };
    this.pool = createPool({ ...options, settings, maxConnections: 3 });
    this.timer = setTimeout(this.beat, HEARTBEAT_MS);
  }

  /** Rejects as `connect` does. */
  static async open(login: Login | null): Promise<Session> {
    const client = await connect(connectOptions(login));
    await client.close();
    return new Session(login, client.serverVersion);
  }

  get user(): string | null {
    return this.login?.user ?? null;
  }

  /** Runs a query of the console's own, which the server leaves out of its statistics. */
  async read<R = Row>(sql: string, values?: ParameterValues): Promise<R[]> {
    return (await this.run((pool) => pool.query<R>(`/* untracked */ ${sql}`, values))).rows;
  }

  /** Learns from the outcome whether the server can be reached. */
  async run<T>(work: (pool: Pool) => Promise<T>): Promise<T> {
    try {
      const outcome = await work(this.pool);
      this.setReach('online');
      return outcome;
    } catch (error) {
      if (isLoginRefused(error)) this.setReach('refused');
      else if (error instanceof ConnectionError) this.setReach('offline');
      throw error;
    }
  }

  /** A connection that the caller closes. While the server has no users, it goes by `assumedName`. */
  connect(assumedName?: string): Promise<Client> {
    return connect({ user: assumedName, ...connectOptions(this.login) });
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    void this.pool.close();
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
