import { SqlError, type SqlErrorDetails } from '../../sql/sql-error.js';
import { BusyMap } from '../busy-map.js';
import { type FrameStream, MAX_FRAME_BYTES } from './frame-stream.js';
import { type LinkIdentity, LinkLost, type LinkOptions, LinkRefused } from './link-options.js';
import { decodeMessage, encodeMessage } from './message-codec.js';
import { shareTicks } from './shared-ticks.js';

export type { LinkIdentity, LinkOptions };
export { LinkLost, LinkRefused };

/** Called for each request and notice, in the order sent. It may return a promise, which does not delay the next. */
export type LinkHandler = (method: string, body: unknown) => unknown;

/** A handler's result for a reply of null that no client waits for. It shares a later write, and so wakes no one. */
export const DONE_NO_HURRY = Symbol('done');

const MAX_TICK_MS = 500;
const MIN_TICKS_OF_SILENCE = 6;
const MAX_OPEN_REQUESTS = 1_000_000;

const PING = 0;
const REQUEST = 1;
const NOTICE = 2;
const REPLY = 3;
const FAILURE = 4;

type Message = [kind: number, stamp: number, id: number, method: string, body: unknown];
type Failure = [code: string, message: string, details: SqlErrorDetails];

interface Asker {
  resolve(body: unknown): void;
  reject(error: unknown): void;
}

/** A connection between two members, on which the dialler asks and the acceptor answers. Order is kept. */
export class Link {
  /** How long the peer has said nothing, to the nearest tick below. */
  silentMs = 0;
  private readonly askers = new BusyMap<number, Asker>();
  private readonly closeListeners: (() => void)[] = [];
  private handler: LinkHandler | null = null;
  private onFault: (error: unknown) => void = () => {};
  private lastId = 0;
  private hasSpoken = false;
  private readonly stopTicks: () => void;

  /** `stream` has been through the handshake. See `dialLink` and `LinkListener`. */
  constructor(
    private readonly stream: FrameStream,
    readonly peer: LinkIdentity,
    private readonly options: LinkOptions,
  ) {
    const tickMs = Math.min(MAX_TICK_MS, options.silenceMs / MIN_TICKS_OF_SILENCE);
    this.stopTicks = shareTicks(tickMs, () => this.tick(tickMs));
    stream.receive(
      (frame) => this.receive(frame),
      (failure) => this.closed(failure),
    );
  }

  get isOpen(): boolean {
    return this.stream.failure === null;
  }

  /** Why it closed, for the log; null while it is open. */
  get closeReason(): string | null {
    return this.stream.failure?.message ?? null;
  }

  get bufferedBytes(): number {
    return this.stream.bufferedBytes;
  }

  /** `body` is encoded before this returns. Rejects with the handler's `SqlError`, or with `LinkLost`. */
  request(method: string, body: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.askers.size >= MAX_OPEN_REQUESTS) this.stream.destroy('the peer leaves too many requests unanswered');
      const id = ++this.lastId;
      this.send(REQUEST, id, method, body);
      if (this.stream.failure) reject(this.stream.failure);
      else this.askers.set(id, { resolve, reject });
    });
  }

  /** Has no reply, and is dropped if the link is closed. Throws if `body` is too large or cannot be encoded. */
  notify(method: string, body: unknown, canWait = false): void {
    this.send(NOTICE, 0, method, body, canWait);
  }

  /** `listener` is called once: as the link closes, or soon if it has closed already. */
  onClose(listener: () => void): void {
    if (this.isOpen) this.closeListeners.push(listener);
    else queueMicrotask(listener);
  }

  /** Fails open requests, and handles nothing more. What was sent before is still delivered if it can be. */
  close(): void {
    this.stream.end('the link was closed');
  }

  /** Makes this the answering end. `onFault` is told of whatever `handler` throws that nobody else will hear of. */
  serve(handler: LinkHandler, onFault: (error: unknown) => void): void {
    this.handler = handler;
    this.onFault = onFault;
  }

  private send(kind: number, id: number, method: string, body: unknown, canWait = false): void {
    if (!this.isOpen) return;
    const frame = encodeMessage([kind, this.options.clock.last, id, method, body] satisfies Message);
    if (frame.length > MAX_FRAME_BYTES) {
      throw new SqlError('54000', `a message between members cannot be larger than ${MAX_FRAME_BYTES / 2 ** 20} MiB`);
    }
    if (kind !== PING) this.options.counters.sent++;
    this.hasSpoken = true;
    this.stream.send(frame, canWait);
  }

  private receive(frame: Buffer): void {
    const message = toMessage(frame);
    if (message === null) {
      this.stream.destroy('the peer sent a damaged message');
      return;
    }
    const [kind, stamp, id, method, body] = message;
    this.options.clock.observe(stamp);
    if (kind === PING) return;
    this.options.counters.received++;
    if (kind === REQUEST || kind === NOTICE) {
      this.handle(id, method, body);
      return;
    }
    const asker = this.askers.get(id);
    this.askers.delete(id);
    if (kind === REPLY) asker?.resolve(body);
    else asker?.reject(new SqlError(...(body as Failure)));
  }

  /** A notice has id 0. */
  private handle(id: number, method: string, body: unknown): void {
    try {
      if (this.handler === null) throw new SqlError('XX000', 'this end of the link does not answer');
      const result = this.handler(method, body);
      if (result instanceof Promise) {
        result.then((value) => this.reply(id, value)).catch((error) => this.fail(id, error));
      } else this.reply(id, result);
    } catch (error) {
      this.fail(id, error);
    }
  }

  private reply(id: number, result: unknown): void {
    const canWait = result === DONE_NO_HURRY;
    if (id !== 0) this.send(REPLY, id, '', canWait ? null : result, canWait);
  }

  private fail(id: number, error: unknown): void {
    const isExpected = error instanceof SqlError;
    const failure: Failure = isExpected
      ? [error.code, error.message, error.details]
      : ['XX000', `internal error on member ${this.options.identity().member}; see its log`, {}];
    if (id !== 0) this.send(FAILURE, id, '', failure);
    if (!isExpected) this.onFault(error);
  }

  /** Silence is counted in ticks, not read from a clock, so that a stall of this process counts as one tick. */
  private tick(tickMs: number): void {
    this.silentMs = this.stream.hasHeard ? 0 : this.silentMs + tickMs;
    this.stream.hasHeard = false;
    if (this.silentMs >= this.options.silenceMs) this.stream.destroy(`no word for ${this.options.silenceMs} ms`);
    else if (this.hasSpoken) this.hasSpoken = false;
    else this.send(PING, 0, '', null);
  }

  private closed(failure: LinkLost): void {
    this.stopTicks();
    for (const { reject } of this.askers.values()) reject(failure);
    this.askers.clear();
    for (const listener of this.closeListeners.splice(0)) listener();
  }
}

function toMessage(frame: Buffer): Message | null {
  try {
    const message = decodeMessage(frame) as Message;
    const isSound = message.length === 5 && Number.isFinite(message[1]);
    return isSound && (message[0] !== FAILURE || Array.isArray(message[4])) ? message : null;
  } catch {
    return null;
  }
}
