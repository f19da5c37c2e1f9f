import { SqlError } from '../../sql/sql-error.js';
import type { ListenerQueryResult, ListenerRow } from '../async-event-listener.js';
import { rowMaker } from '../batches/row-maker.js';
import type { QueryReply, QueryRequest } from '../thread/messages.js';

/** Further requests wait on this thread's heap, so a listener cannot flood the main thread. */
const MAX_IN_FLIGHT = 64;

interface Call {
  readonly request: QueryRequest;
  readonly rows: ListenerRow[];
  readonly resolve: (result: ListenerQueryResult) => void;
  readonly reject: (error: Error) => void;
}

/** The worker's end of `context.query`. Replies come in the order of the requests. */
export class QueryClient {
  private readonly calls = new Map<number, Call>();
  private made = 0;
  private answered = 0;
  /** How many calls had been made when the batch in hand began; null between batches. */
  private madeBeforeBatch: number | null = null;

  constructor(private readonly post: (request: QueryRequest) => void) {}

  async query(sql: string, params: unknown = []): Promise<ListenerQueryResult> {
    if (typeof sql !== 'string') throw new TypeError('query takes the text of a statement');
    if (typeof params !== 'object' || params === null) {
      throw new TypeError('query takes its parameters as an array or an object');
    }
    const set = Array.isArray(params) || params instanceof Map ? params : new Map(Object.entries(params));
    // Copied now, since the request may be sent after the caller has reused its array.
    return this.call({ kind: 'query', sql, params: structuredClone(set), isOfBatch: this.madeBeforeBatch !== null });
  }

  /** Resolves once the end of the next batch is on disk. */
  async markBatch(acknowledgedEnd: number, endEvent: number): Promise<void> {
    await this.call({ kind: 'markBatch', acknowledgedEnd, endEvent });
  }

  /** Statements from now on wait for `commitBatch` or `rollBack`. */
  beginBatch(): void {
    this.madeBeforeBatch = this.made;
  }

  /** Commits the batch's statements, if it made any, with its acknowledgement. */
  async commitBatch(endEvent: number): Promise<void> {
    const hasStatements = this.madeBeforeBatch !== null && this.made > this.madeBeforeBatch;
    this.madeBeforeBatch = null;
    if (hasStatements) await this.call({ kind: 'commitBatch', endEvent });
  }

  /** Waits for the statements made so far, and rolls back a transaction that they left open. */
  async rollBack(): Promise<void> {
    this.madeBeforeBatch = null;
    if (this.made > 0) await this.call({ kind: 'rollback' });
  }

  receive(reply: QueryReply): void {
    const call = this.calls.get(this.answered);
    if (call === undefined) throw new Error('a reply came for no query');
    if (reply.kind === 'queryPage') {
      call.rows.push(...reply.rows.map(rowMaker(reply.names)));
      return;
    }
    if (reply.kind === 'queryDone') call.resolve({ rows: call.rows, rowCount: reply.rowCount });
    else call.reject(new SqlError(reply.code, reply.message, reply.details));
    const waiting = this.calls.get(this.answered + MAX_IN_FLIGHT);
    this.calls.delete(this.answered++);
    if (waiting !== undefined) this.post(waiting.request);
  }

  private call(request: QueryRequest): Promise<ListenerQueryResult> {
    return new Promise((resolve, reject) => {
      if (this.calls.size < MAX_IN_FLIGHT) this.post(request);
      this.calls.set(this.made++, { request, rows: [], resolve, reject });
    });
  }
}
