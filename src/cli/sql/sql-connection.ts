import { type Client, type ConnectOptions, connect, type QueryResult, type Value } from '../../client/index.js';
import type { TransactionStatus } from '../../protocol/replies.js';
import { type Dialect, GRID_SQL_MARK } from '../../sql/dialects/dialect.js';
import type { Address } from '../address.js';
import { CommandError } from '../command-error.js';
import { keyOf, readTokens } from './tokens.js';

/** Statements that start no transaction when autocommit is off: they start their own, or are about the connection. */
const NEEDS_NO_BEGIN = /^(begin|start|discard|reset|show|set(?! (transaction|local)$))\b/;
const CHANGES_NAMES = /^(create|alter|drop|rename|rollback|abort)\b/;
const CHANGES_SETTINGS = /^(set|reset|discard)\b/;

/** The connection that the user's statements run on, and what the command keeps track of about it. */
export class SqlConnection {
  autocommit = true;
  /** Goes up whenever the names that a statement can use may have changed through this connection. */
  namesVersion = 0;
  /** Whether a new connection could give a statement another meaning than this one does. */
  hasSettings = false;
  onConnect: (client: Client) => void = () => {};
  /** Opened by the first statement that needs it, since a script may begin by naming another server. */
  private current: Client | null = null;

  constructor(
    public address: ConnectOptions & Address,
    readonly dialect?: Dialect,
  ) {}

  get status(): TransactionStatus | 'closed' {
    return this.current === null || this.current.isClosed ? 'closed' : this.current.transactionStatus;
  }

  /** Whether the server or the network has ended it. */
  get isLost(): boolean {
    return this.current?.isClosed === true;
  }

  /** As of the last reply, so it is still known once the connection is lost. */
  get hasTransaction(): boolean {
    return this.current !== null && this.current.transactionStatus !== 'idle';
  }

  /** Throws `CommandError` if no server can be reached. A lost connection is not replaced until it is closed. */
  async client(): Promise<Client> {
    return this.current ?? this.connectTo(this.address);
  }

  /** Keeps the login unless it is given another. Throws `CommandError`, and keeps the old connection, if it fails. */
  async connectTo(given: ConnectOptions & Address): Promise<Client> {
    const address = { ...this.address, ...given };
    const client = await connect({ ...address, dialect: this.dialect }).catch((error: Error) => {
      throw new CommandError(error.message);
    });
    await this.close();
    this.current = client;
    this.address = address;
    this.namesVersion++;
    this.onConnect(client);
    return client;
  }

  async *run(sql: string, signal: AbortSignal | undefined): AsyncGenerator<QueryResult<Value[]>> {
    const client = await this.client();
    const opening = readTokens(sql, this.dialect, 2).map(keyOf).join(' ');
    if (!this.autocommit && !this.hasTransaction && !NEEDS_NO_BEGIN.test(opening))
      await client.query(`${GRID_SQL_MARK}BEGIN`);
    const setsSomething = CHANGES_SETTINGS.test(opening);
    // Reading the names again after SET TRANSACTION would take the transaction's snapshot early.
    if (CHANGES_NAMES.test(opening) || (setsSomething && !this.hasTransaction)) this.namesVersion++;
    yield* client.stream(sql, [], { rowMode: 'array', signal }).pages();
    this.hasSettings ||= setsSomething;
  }

  /** Gives up on a server that does not answer. The running statement fails, and the connection counts as lost. */
  abandon(): void {
    void this.current?.close();
  }

  async close(): Promise<void> {
    const { current } = this;
    if (this.status === 'active') console.error('WARNING 25001: the open transaction was rolled back');
    this.current = null;
    this.hasSettings = false;
    await current?.close();
  }
}
