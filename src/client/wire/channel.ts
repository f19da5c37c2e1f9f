import { decodeReplies, encodeMessage } from '../../protocol/message-codec.js';
import { ProtocolError } from '../../protocol/protocol-error.js';
import {
  COLUMNS,
  DONE,
  ERROR,
  FAILURE,
  MAP,
  type MemberAddress,
  type MemberMap,
  NO_REQUEST,
  NOTICE,
  OK,
  type Reply,
  ROWS,
  SETTINGS,
  type SettingList,
  TRANSACTION,
  type TransactionStatus,
} from '../../protocol/replies.js';
import { CANCEL, DEFINE, type Request } from '../../protocol/requests.js';
import { weigh } from '../../protocol/value-weight.js';
import { ConnectionError } from '../errors.js';
import { AbortWatch } from './abort-watch.js';
import type { Call } from './call.js';
import type { Link } from './link.js';
import { RowShape } from './row-shape.js';
import { StatementSlots } from './statement-slots.js';
import type { WebSocketLike } from './web-socket.js';

/** A message leaves at about this weight, so that the server starts on it while the caller makes more. */
const MESSAGE_WEIGHT = 32 * 1024;
const MAX_ID = 0x7fff_ffff;
const CLOSE_TIMEOUT_MS = 2000;
const NORMAL_CLOSURE = 1000;
const MESSAGE_TOO_BIG = 1009;

/** Sends calls over one socket, all those of a turn of the event loop together, and matches replies to them. */
export class Channel implements Link {
  readonly opened: Promise<void>;
  transactionStatus: TransactionStatus = 'idle';
  serverVersion = '';
  /** What SET has changed, if the server was asked to report it. */
  settings: SettingList = [];
  /** Null unless the server is a cluster's member. */
  map: MemberMap | null = null;
  /** Told when the members, their buckets or the catalog have changed. */
  onMap: (map: MemberMap) => void = () => {};
  /** How many messages have been received. */
  messageCount = 0;
  failure: ConnectionError | null = null;
  /** Told when the channel fails or closes, with the calls that it has rejected. */
  onFailure: (failure: ConnectionError, unanswered?: readonly Call[]) => void = () => {};
  onIdle: () => void = () => {};

  private readonly closed: Promise<void>;
  private readonly slots = new StatementSlots((slot, sql) => this.write([DEFINE, slot, sql], weigh(sql)));
  private readonly aborts = new AbortWatch<Call>((call) => this.write([CANCEL, call.id], 0));
  /** Calls in the order sent, which is the order of their replies. The first `answered` are done. */
  private calls: (Call | null)[] = [];
  private answered = 0;
  private lastId = 0;
  private unsent: Request[] = [];
  private unsentWeight = 0;

  constructor(
    private readonly socket: WebSocketLike,
    readonly address: MemberAddress,
  ) {
    if (!socket.terminate) socket.binaryType = 'arraybuffer';
    this.opened = new Promise((resolve, reject) => {
      socket.onopen = resolve;
      this.onFailure = reject;
    });
    this.closed = new Promise((resolve) => {
      socket.onclose = ({ code }) => {
        if (code === MESSAGE_TOO_BIG) this.fail(new ConnectionError('54000', "a message was over the server's limit"));
        this.abort('the connection was lost');
        resolve();
      };
    });
    socket.onerror = ({ error }) => this.fail(socketError(error, this.lastId > 0));
    socket.onmessage = ({ data }) => this.receive(data);
  }

  get callsUnderWay(): number {
    return this.calls.length - this.answered;
  }

  send(call: Call): void {
    if (this.failure) {
      call.reject(this.failure);
      return;
    }
    if (call.signal?.aborted) {
      call.failUnsent();
      return;
    }
    const { request } = call;
    this.lastId = (this.lastId % MAX_ID) + 1;
    request[1] = this.lastId;
    call.channel = this;
    if (call.sql !== undefined) {
      call.statement = this.slots.use(call.sql);
      request[2] = call.statement.ref;
    }
    this.calls.push(call);
    this.write(request, call.weight);
    this.aborts.watch(call);
  }

  async close(): Promise<void> {
    this.end(new ConnectionError('08003', 'the client was closed'));
    this.socket.close(NORMAL_CLOSURE);
    // A server with a full queue is not reading, so it would not see the request to close.
    const timer = setTimeout(() => this.socket.terminate?.(), CLOSE_TIMEOUT_MS);
    await this.closed;
    clearTimeout(timer);
  }

  abort(reason: string): void {
    this.fail(new ConnectionError('08006', reason));
  }

  private write(request: Request, weight: number): void {
    if (this.unsentWeight + weight > MESSAGE_WEIGHT) this.flush();
    if (this.unsent.push(request) === 1) void Promise.resolve().then(this.flush);
    this.unsentWeight += weight;
  }

  private readonly flush = (): void => {
    if (this.unsent.length === 0) return;
    const requests = this.unsent;
    this.unsent = [];
    this.unsentWeight = 0;
    if (!this.failure) this.socket.send(encodeMessage(requests));
  };

  private receive(data: unknown): void {
    this.messageCount++;
    try {
      if (typeof data === 'string') throw new ProtocolError('the server sent a text message');
      for (const reply of decodeReplies(data instanceof Uint8Array ? data : new Uint8Array(data as ArrayBuffer))) {
        if (this.failure) return;
        this.apply(reply);
      }
    } catch (cause) {
      this.fail(new ConnectionError('08P01', (cause as Error).message, { cause }));
    }
    if (this.answered * 2 >= this.calls.length) {
      this.calls = this.calls.slice(this.answered);
      this.answered = 0;
    }
    if (this.calls.length === 0) this.onIdle();
  }

  private apply(reply: Reply): void {
    if (reply[1] === NO_REQUEST) {
      if (reply[0] === TRANSACTION) this.transactionStatus = reply[2];
      else if (reply[0] === SETTINGS) this.settings = reply[2];
      else if (reply[0] === MAP) {
        this.map = reply[2];
        this.onMap(reply[2]);
      } else if (reply[0] === ERROR) this.fail(new ConnectionError(reply[2].code, reply[2].message));
      return;
    }
    const call = this.calls[this.answered];
    if (call?.id !== reply[1]) throw new ProtocolError('the server replied out of order');
    switch (reply[0]) {
      case COLUMNS:
        if (call.statement) call.statement.shape = new RowShape(reply[2]);
        return;
      case ROWS:
        call.addRows(reply[2]);
        return;
      case NOTICE:
        call.addNotice(reply[2]);
        return;
      case FAILURE:
        call.addFailure(reply[2]);
        return;
      case DONE:
        call.finish(reply);
        break;
      case OK:
        call.resolve(reply[2]);
        break;
      case ERROR:
        call.fail(reply[2]);
        break;
    }
    this.calls[this.answered++] = null;
    this.aborts.forget(call);
  }

  private fail(failure: ConnectionError): void {
    if (this.failure) return;
    this.end(failure);
    if (this.socket.terminate) this.socket.terminate();
    else this.socket.close(NORMAL_CLOSURE);
  }

  private end(failure: ConnectionError): void {
    if (this.failure) return;
    this.failure = failure;
    const unanswered = this.calls.splice(0).filter((call) => call !== null);
    const unknown = new ConnectionError(failure.code, failure.message, { cause: failure.cause, outcomeUnknown: true });
    for (const call of unanswered) {
      call.reject(unknown);
      this.aborts.forget(call);
    }
    this.answered = 0;
    this.onFailure(failure, unanswered);
  }
}

function socketError(cause: (Error & { readonly code?: string }) | undefined, wasOpen: boolean): ConnectionError {
  // A browser does not tell a page why its handshake failed.
  if (cause === undefined && !wasOpen) {
    return new ConnectionError('08006', "no server is listening there, or its --allow-origin lacks this page's origin");
  }
  if (cause?.message.endsWith('response: 503')) return new ConnectionError('53300', 'too many connections');
  if (cause?.message.endsWith('response: 426')) return new ConnectionError('28000', 'the server requires TLS');
  if (cause?.code === 'EPROTO') return new ConnectionError('08006', 'the server does not speak TLS', { cause });
  const message = cause?.code === 'ECONNREFUSED' ? 'no server is listening there' : cause?.message;
  return new ConnectionError('08006', message || 'the connection failed', { cause });
}
