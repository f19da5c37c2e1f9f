import { MAX_MESSAGE_BYTES, MAX_MESSAGE_VALUES } from '../../protocol/limits.js';
import { encodeMessage } from '../../protocol/message-codec.js';
import { MessageScanner } from '../../protocol/message-scanner.js';
import { ProtocolError } from '../../protocol/protocol-error.js';
import type { DoneReply, ErrorFields } from '../../protocol/replies.js';
import type { AnsweredRequest } from '../../protocol/requests.js';
import { weigh } from '../../protocol/value-weight.js';
import type { BatchOptions, Column, Notice, QueryOptions, QueryResult } from '../api.js';
import { type ConnectionError, QueryError } from '../errors.js';
import type { KnownStatement } from './statement-slots.js';

const NONE: readonly never[] = Object.freeze([]);
/** Room for the id, which is not yet known. */
const SPARE_BYTES = 8;

/** Takes calls in the order in which they are to run, and settles each. */
export interface CallSink {
  send(call: Call): void;
}

/** One request, and the replies to it so far. `T` is what its final reply gives. */
export class Call<T = unknown> {
  readonly weight: number;
  /** Set when the request is sent; a FETCH is given that of its cursor. */
  statement: KnownStatement | null = null;
  /** Set when the request is sent; a request about a cursor is given the one that has the cursor. */
  channel: { readonly failure: ConnectionError | null } | null = null;
  /** The statement's text, which the request may lose for the number of a slot. */
  readonly sql: string | undefined;
  signal: AbortSignal | undefined;
  /** For a part of a batch: its entries that failed without ending it. */
  failures: ErrorFields[] | null = null;
  notices: Notice[] | null = null;
  cursorOpen = false;
  resolve!: (outcome: unknown) => void;
  reject!: (error: Error) => void;
  private rows: unknown[] | null = null;

  /** The request has its statement as text, and 0 as its id. Throws 54000 if no message can hold it. */
  constructor(
    readonly request: AnsweredRequest,
    readonly options?: QueryOptions & BatchOptions,
  ) {
    this.sql = typeof request[2] === 'string' ? request[2] : undefined;
    this.signal = options?.signal;
    this.weight = weigh(request);
    if (this.weight > MAX_MESSAGE_BYTES / 2) checkSize(request);
  }

  get id(): number {
    return this.request[1];
  }

  sendThrough(sink: CallSink): Promise<T> {
    return new Promise((resolve, reject) => {
      this.resolve = resolve as (outcome: unknown) => void;
      this.reject = reject;
      sink.send(this);
    });
  }

  /** Forgets an attempt that failed, so that it can be sent again. */
  rewind(): void {
    this.statement = null;
    this.channel = null;
    this.failures = null;
    this.notices = null;
    this.rows = null;
  }

  addNotice(notice: Notice): void {
    this.notices ??= [];
    this.notices.push(notice);
  }

  addRows(rows: unknown[]): void {
    const shape = this.statement?.shape;
    if (!shape) throw new ProtocolError('the server sent rows without their columns');
    if (this.options?.rowMode !== 'array') shape.toObjects(rows);
    if (this.rows === null) this.rows = rows;
    else for (const row of rows) this.rows.push(row);
  }

  finish([, , command, rowsWritten, lastRows, cursorOpen]: DoneReply): void {
    let columns: readonly Column[] = NONE;
    if (lastRows !== null) {
      this.addRows(lastRows);
      columns = this.statement?.shape?.columns ?? NONE;
    }
    this.cursorOpen = cursorOpen;
    const { rows, notices } = this;
    const rowCount = rows === null ? rowsWritten : rows.length;
    const result: QueryResult<unknown> = { rows: rows ?? [], columns, rowCount, command, notices: notices ?? NONE };
    this.resolve(result);
  }

  addFailure(failure: ErrorFields): void {
    this.failures ??= [];
    this.failures.push(failure);
  }

  fail(fields: ErrorFields): void {
    this.reject(new QueryError(fields));
  }

  /** For a call whose signal aborted before its turn. */
  failUnsent(): void {
    this.fail({ code: '57014', message: 'the call was cancelled before it was sent' });
  }
}

/** The server would end the connection for such a message, and with it every other call. */
function checkSize(request: AnsweredRequest): void {
  const bytes = encodeMessage([request]);
  if (
    bytes.length > MAX_MESSAGE_BYTES - SPARE_BYTES ||
    new MessageScanner(bytes, bytes.length).valueCount > MAX_MESSAGE_VALUES
  ) {
    const limits = `${MAX_MESSAGE_BYTES / 2 ** 20} MiB or ${MAX_MESSAGE_VALUES} values`;
    throw new QueryError({ code: '54000', message: `the statement and its parameters exceed ${limits}` });
  }
}
