import { performance } from 'node:perf_hooks';
import type { WebSocket } from 'ws';
import { decodeRequests } from '../../protocol/message-codec.js';
import { ProtocolError } from '../../protocol/protocol-error.js';
import { ERROR, NO_REQUEST } from '../../protocol/replies.js';
import { CANCEL, DEFINE, EXECUTE, HELLO, type HelloRequest } from '../../protocol/requests.js';
import { VALUE_WEIGHT } from '../../protocol/value-weight.js';
import { SqlError } from '../../sql/sql-error.js';
import type { FrontEndOptions } from '../front-end-options.js';
import type { Attendant, Visit } from '../visit.js';
import { errorFields } from './error-fields.js';
import { greet } from './greeting.js';
import { Reception } from './reception.js';
import { ReplyWriter } from './reply-writer.js';
import { type QueuedRequest, RequestQueue } from './request-queue.js';
import type { RequestRunner } from './request-runner.js';

/** How long one connection's requests run before other connections get a turn. */
const SLICE_MS = 2;
/** Cancellations remembered for requests that have not started. */
const MAX_PENDING_CANCELS = 65_536;
/** All that a client may send before it has logged in. */
const MAX_LOGIN_BYTES = 256 * 1024;
/** Writes of one connection that may wait for the disk together. */
const MAX_HELD_REPLIES = 1024;
const CLOSE_GOING_AWAY = 1001;
const CLOSE_PROTOCOL_ERROR = 1002;

/** One client of the native protocol: decides when each of its requests runs, and how the connection ends. */
export class NativeConnection implements Attendant {
  private readonly writer: ReplyWriter;
  private readonly queue: RequestQueue;
  private readonly reception: Reception;
  /** Of the message that is arriving. */
  private partialBytes = 0;
  private runner: RequestRunner | null = null;
  /** Ids to cancel. They may name requests that have finished, so they are dropped when the queue empties. */
  private readonly cancels = new Set<number>();
  /** Requests are running, or will be without further ado. */
  private busy = false;
  private sliceStartMs = 0;
  /** The next request is the same statement as the last, so it may run while replies are held. */
  private isRepeating = false;
  /** Why the connection ends once the running request has been answered. */
  private farewell: SqlError | null = null;
  private ended = false;

  constructor(
    private readonly webSocket: WebSocket,
    private readonly visit: Visit,
    private readonly options: FrontEndOptions,
  ) {
    const { socket } = visit;
    visit.attendant = this;
    this.writer = new ReplyWriter(webSocket, socket, options.limits.maxUnreadBytes);
    this.reception = new Reception(visit, this.writer, options.logins);
    socket.prependListener('data', (chunk: Buffer) => this.count(chunk.length));
    this.queue = new RequestQueue(webSocket);
    webSocket.on('message', (bytes, isBinary) => this.receive(bytes as Buffer, isBinary));
    webSocket.on('error', (error) => {
      // ws has begun to close the connection, with the status that says why.
      options.log.warn({ reason: error.message }, 'closed a connection that broke the WebSocket protocol');
      this.release();
    });
    // ws reports a close only once the last reply was written, and locks must not wait for that.
    socket.on('end', () => this.release()).on('close', () => this.release());
  }

  heldInputBytes(): number {
    return this.partialBytes + this.queue.sizeBytes;
  }

  dismiss(reason: SqlError): void {
    this.end(reason);
    this.webSocket.pause();
  }

  /** Starts no further request. One that is committing is still answered. */
  shutDown(): void {
    this.farewell = new SqlError('57P01', 'the server is shutting down');
    this.queue.clear();
    if (this.runner?.isRunning) this.runner.cancel();
    else this.end(this.farewell);
  }

  private count(sizeBytes: number): void {
    const { visit } = this;
    this.partialBytes += sizeBytes;
    visit.received(sizeBytes);
    if (this.runner === null && visit.socket.bytesRead > MAX_LOGIN_BYTES && this.options.logins.areRequired) {
      visit.dismiss(new SqlError('54000', `a client may send ${MAX_LOGIN_BYTES} bytes before it has logged in`));
    }
  }

  private receive(bytes: Buffer, isBinary: boolean): void {
    this.partialBytes = 0;
    if (this.ended || this.farewell) return;
    try {
      if (!isBinary) throw new ProtocolError('messages must be binary');
      const { requests, valueCount } = decodeRequests(bytes);
      const queued: QueuedRequest[] = [];
      for (const request of requests) {
        if (request[0] === CANCEL) this.cancel(request[1]);
        else queued.push(request);
      }
      this.queue.push(queued, bytes.length + valueCount * VALUE_WEIGHT);
    } catch (error) {
      this.end(error);
      return;
    }
    if (this.busy) return;
    this.busy = true;
    // One read may hold more messages, and their replies can share a write.
    process.nextTick(this.startSlice);
  }

  private cancel(id: number): void {
    if (this.runner?.isRunning && this.runner.requestId === id) this.runner.cancel();
    else if (this.cancels.size < MAX_PENDING_CANCELS) this.cancels.add(id);
  }

  private readonly startSlice = (): void => {
    this.sliceStartMs = performance.now();
    this.runRequests(this.sliceStartMs);
  };

  private runRequests(nowMs: number): void {
    const { queue, writer } = this;
    try {
      for (let startMs = nowMs; !queue.isEmpty; ) {
        if (writer.isBlocked || startMs - this.sliceStartMs > SLICE_MS) {
          void writer.drained().then(this.startSlice);
          return;
        }
        if (writer.heldCount > 0 && !this.isRepeating) {
          writer.whenReleased(this.startSlice);
          return;
        }
        const seriesCount = this.isRepeating && this.cancels.size === 0 ? (this.runner?.runSeries(queue) ?? 0) : 0;
        const request = queue.shift(Math.max(1, seriesCount));
        const next = queue.peek();
        const isSame = request[0] === EXECUTE && next?.[0] === EXECUTE && next[2] === request[2];
        this.isRepeating = isSame && writer.heldCount < MAX_HELD_REPLIES;
        if (seriesCount > 0) {
          startMs = this.recordLatency(startMs, seriesCount);
          continue;
        }
        const pending = this.run(request);
        if (pending) {
          writer.flush();
          this.resumeAfter(pending, request[0] === HELLO ? null : startMs);
          return;
        }
        if (request[0] !== DEFINE) startMs = this.recordLatency(startMs);
      }
      this.busy = false;
      if (this.cancels.size > 0) this.cancels.clear();
      if (this.farewell) this.end(this.farewell);
      else writer.flush();
    } catch (error) {
      this.end(error);
    }
  }

  /** The slice is not renewed, since a promise can settle without other connections having had a turn. */
  private resumeAfter(pending: Promise<void>, startMs: number | null): void {
    pending.then(
      () => this.runRequests(startMs === null ? performance.now() : this.recordLatency(startMs)),
      (error) => this.end(error),
    );
  }

  private recordLatency(startMs: number, count = 1): number {
    const nowMs = Math.max(startMs, this.runner?.connection.nowMs() ?? performance.now());
    this.options.recordLatency(nowMs - startMs, count);
    return nowMs;
  }

  private run(request: QueuedRequest): Promise<void> | undefined {
    const { runner } = this;
    if (request[0] === HELLO) {
      if (runner) throw new ProtocolError('HELLO was sent twice');
      return this.hello(request);
    }
    if (!runner) throw new ProtocolError('the first request must be HELLO');
    if (request[0] !== DEFINE) {
      return runner.run(request, this.cancels.size > 0 && this.cancels.delete(request[1]), this.isRepeating);
    }
    runner.statements.define(request[1], request[2]);
    return undefined;
  }

  private hello(request: HelloRequest): Promise<void> | undefined {
    return this.reception.hello(request, (login) => {
      if (this.ended) return;
      this.visit.greet(login === null || login.isAdmin ? null : login.name);
      this.runner = greet(request, login, this.writer, this.options, (reason) => this.end(reason));
    });
  }

  /** Tells the client why, and closes. */
  private end(reason: unknown): void {
    if (this.ended) return;
    const isViolation = reason instanceof ProtocolError;
    if (isViolation) this.options.log.warn({ reason: reason.message }, 'closed a connection that broke the protocol');
    this.release();
    this.writer.write([ERROR, NO_REQUEST, errorFields(reason, '', this.options.log)]);
    this.writer.flush();
    this.writer.whenReleased(() => this.webSocket.close(isViolation ? CLOSE_PROTOCOL_ERROR : CLOSE_GOING_AWAY));
  }

  /** Drops waiting requests, stops the running one and rolls back. */
  private release(): void {
    if (this.ended) return;
    this.ended = true;
    this.queue.clear();
    this.runner?.close();
  }
}
