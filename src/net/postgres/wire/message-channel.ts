import type { Socket } from 'node:net';
import { performance } from 'node:perf_hooks';
import type { MaybePromise } from '../../../engine/session/connection.js';
import type { SqlError } from '../../../sql/sql-error.js';
import type { PortLimits } from '../../port-limits.js';
import type { Attendant, Visit } from '../../visit.js';
import { MAX_UNREAD_BYTES, MAX_UNSENT_BYTES } from '../limits.js';
import { type DirectWrite, directWriteTo, readDirectly } from './direct-socket.js';
import type { FieldReader } from './field-reader.js';
import { InputQueue } from './input-queue.js';
import type { MessagePeeker } from './message-peeker.js';
import { ClientMessage } from './message-types.js';
import { OutputBuffer } from './output-buffer.js';
import { joinRound, type Waiter } from './rounds.js';
import { writeError } from './server-messages.js';

const TIME_SLICE_MS = 2;
/** How long a closed connection's last words may wait for a client that does not read them. */
const LINGER_MS = 2000;
const PROBE_INTERVAL_MS = 250;
/** A Describe, an Execute and a Sync for the unnamed portal. */
const REST_OF_RUN_BYTES = 22;

/** One phase of a connection. It is given one message at a time, and the next only when it has finished. */
export interface MessageHandler {
  /** `body` is valid until the call returns. A throw or rejection ends the connection with that error. */
  handle(type: number, body: FieldReader): MaybePromise<void>;
  /**
   * Offered the messages from a Bind on, if more than one run waits. It may handle several at once and `skip` them. It returns
   * whether it has, or what to wait for if it has.
   */
  handleTogether?(): boolean | Promise<void>;
  /** Writes a message that the client may be sent at any time, and that means nothing. */
  writeProbe?(): void;
  /** Called once, as soon as the connection is known to be over, even while `handle` is at work. */
  onClose(): void;
}

/**
 * A socket as a sequence of messages. All answers that are ready go out in one write. A client that sends
 * faster than it is served, or reads slower than it is answered, is held back by TCP and costs bounded memory.
 */
export class MessageChannel implements Attendant, Waiter {
  readonly output = new OutputBuffer();
  closed = false;
  /** The latest reading of `performance.now()`. A handler sets it after each Query and Execute. */
  clockMs = 0;

  private readonly input: InputQueue;
  private readonly socket: Socket;
  private handler!: MessageHandler;
  /** A message is being handled, or the next one must wait. */
  private busy = false;
  private writeDirectly: DirectWrite | null = null;
  private flushRequested = false;
  private sliceStartMs = 0;
  private isInRound = false;
  private wake: (() => void) | undefined;
  /** Set while the handler waits in `moreInput`. */
  private onInput: (() => void) | undefined;
  /** Runs while the socket is paused. */
  private probeTimer: NodeJS.Timeout | undefined;

  /** `explain` turns whatever was thrown into the error that the client is told. */
  constructor(
    private readonly visit: Visit,
    readonly limits: PortLimits,
    readonly explain: (thrown: unknown) => SqlError,
  ) {
    this.socket = visit.socket;
    this.input = new InputQueue(limits.maxMessageBytes);
  }

  open(handler: MessageHandler, firstBytes: Buffer): void {
    this.handler = handler;
    this.visit.attendant = this;
    this.socket.setNoDelay(true).on('end', this.onEnd).on('error', this.onEnd).on('close', this.onEnd);
    this.socket.on('data', this.receive).on('drain', () => this.wake?.());
    this.socket.resume();
    this.receive(firstBytes);
  }

  /** Sends what is ready, and leaves the socket open for TLS to take over. */
  detach(): void {
    this.flush();
    this.closed = true;
    this.visit.attendant = null;
    this.socket.off('data', this.receive).pause();
  }

  beginLogin(): void {
    this.input.phase = 'login';
  }

  heldInputBytes(): number {
    return this.input.unreadBytes;
  }

  dismiss(reason: SqlError): void {
    this.close(reason);
  }

  finishStartup(handler: MessageHandler): void {
    this.handler = handler;
    this.input.phase = 'conversation';
    if (this.visit.isEncrypted) return;
    readDirectly(this.socket, this.receive);
    this.writeDirectly = directWriteTo(this.socket);
  }

  get hasUnreadInput(): boolean {
    return this.input.unreadBytes > 0;
  }

  get nextIsSync(): boolean {
    return this.input.peekType() === ClientMessage.sync;
  }

  peekMessages(): MessagePeeker {
    return this.input.peek();
  }

  /** As `InputQueue.skip`. */
  skip(sizeBytes: number): void {
    this.input.skip(sizeBytes);
  }

  /** The client may be waiting for what has been written: it goes out before the channel next waits. */
  requestFlush(): void {
    this.flushRequested = true;
    if (!this.busy) this.flush();
  }

  /** Whether long work should call `takeBreak` before it goes on. */
  needsBreak(): boolean {
    this.clockMs = performance.now();
    return this.isDueForBreak;
  }

  /** Sends what is ready, lets other connections run, and waits until the client has room or has gone. */
  async takeBreak(): Promise<void> {
    this.flush();
    if (this.isBlocked) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    await new Promise(setImmediate);
    this.sliceStartMs = performance.now();
  }

  /** For a handler that reads on before it finishes, as COPY does: the next message, if all of it has arrived. */
  takeMessage(): { readonly type: number; readonly body: FieldReader } | undefined {
    return this.input.advance() ? this.input : undefined;
  }

  /** Sends what is ready, and waits until more bytes have arrived. */
  moreInput(): Promise<void> {
    this.flush();
    this.resumeReading();
    return new Promise((resolve) => {
      // A turn in between, or a client that sends without a pause would keep the others waiting.
      this.onInput = () => setImmediate(resolve);
    });
  }

  takeTurn(): number {
    this.clockMs = performance.now();
    if (this.isInRound) {
      this.isInRound = false;
      this.sliceStartMs = this.clockMs;
      this.serve();
    }
    return this.clockMs;
  }

  sendAnswers(): void {
    if (this.busy) return;
    this.flush();
    this.output.shrink();
  }

  /** Ends the connection, after telling the client the reason if there is one. */
  close(reason?: SqlError): void {
    if (this.closed) return;
    if (reason) writeError(this.output, 'FATAL', reason);
    this.flush();
    this.closed = true;
    this.resumeReading();
    if (!this.socket.destroyed) this.hangUp();
    this.handler.onClose();
    this.wake?.();
  }

  private get isDueForBreak(): boolean {
    return this.output.sizeBytes >= MAX_UNSENT_BYTES || this.clockMs - this.sliceStartMs >= TIME_SLICE_MS;
  }

  /** The client is too far behind with its reading for more to be computed. */
  private get isBlocked(): boolean {
    return this.socket.writableNeedDrain && !this.closed && this.socket.writableLength > this.limits.maxUnreadBytes;
  }

  private hangUp(): void {
    const { socket } = this;
    const linger = setTimeout(() => socket.destroy(), LINGER_MS).unref();
    socket.once('close', () => clearTimeout(linger));
    // A client that is still sending is heard out: closing over its bytes would reset the socket and lose the reason.
    if (this.input.unreadBytes > 0) socket.end();
    else socket.destroySoon();
  }

  private readonly receive = (chunk: Buffer): void => {
    this.visit.received(chunk.length);
    if (this.closed) return;
    this.input.push(chunk);
    this.onInput?.();
    this.onInput = undefined;
    if (this.busy) {
      if (this.input.unreadBytes >= MAX_UNREAD_BYTES) this.pauseReading();
    } else if (this.input.phase === 'conversation') {
      this.busy = true;
      this.isInRound = true;
      joinRound(this);
    } else {
      this.sliceStartMs = performance.now();
      this.serveAndAnswer();
    }
  };

  /** What a client sent before it left is still carried out, as far as that needs no wait. */
  private readonly onEnd = (): void => {
    this.takeTurn();
    this.close();
  };

  private serve(): void {
    this.busy = true;
    try {
      const pending = this.handleArrived();
      if (pending) {
        if (this.flushRequested) this.flush();
        pending.then(this.serveAndAnswer, this.abort);
        return;
      }
      this.busy = false;
      this.resumeReading();
    } catch (thrown) {
      this.abort(thrown);
    }
  }

  private readonly serveAndAnswer = (): void => {
    this.clockMs = performance.now();
    this.serve();
    this.sendAnswers();
  };

  private readonly abort = (thrown: unknown): void => this.close(this.explain(thrown));

  /** Handles messages until none is left, or returns what to wait for. */
  private handleArrived(): Promise<void> | undefined {
    const { input } = this;
    if (this.isBlocked) return this.takeBreak();
    while (!this.closed) {
      const isPipelined = input.peekType() === ClientMessage.bind && input.bytesAfterNext > REST_OF_RUN_BYTES;
      const outcome = isPipelined && (this.handler.handleTogether?.() ?? false);
      if (outcome instanceof Promise) return outcome;
      if (outcome === true) {
        if (input.unreadBytes > 0 && !this.nextIsSync && this.isDueForBreak) return this.takeBreak();
        continue;
      }
      if (!input.advance()) break;
      const pending = this.handler.handle(input.type, input.body);
      if (pending) return pending;
      // Reading the clock has a cost, so it is skipped where the message was quick and the next one belongs with it.
      const leadsToExecute = input.type === ClientMessage.describe && input.peekType() === ClientMessage.execute;
      const mayBreak =
        input.type !== ClientMessage.bind && !leadsToExecute && input.unreadBytes > 0 && !this.nextIsSync;
      if (mayBreak && (input.type === ClientMessage.execute ? this.isDueForBreak : this.needsBreak()))
        return this.takeBreak();
    }
    return undefined;
  }

  private flush(): void {
    this.flushRequested = false;
    if (this.output.sizeBytes === 0) return;
    const isOpen = !this.closed && this.socket.writable;
    if (isOpen && this.writeDirectly !== null) this.output.offer(this.writeDirectly);
    if (this.output.sizeBytes === 0) return;
    const bytes = this.output.take();
    if (isOpen) this.socket.write(bytes);
  }

  /** A socket that is not read does not report that the client has gone, but writing to it does. */
  private pauseReading(): void {
    this.socket.pause();
    this.probeTimer ??= setInterval(() => {
      if (this.socket.writableLength > 0) return;
      this.handler.writeProbe?.();
      this.flush();
    }, PROBE_INTERVAL_MS);
  }

  private resumeReading(): void {
    if (this.probeTimer === undefined) return;
    clearInterval(this.probeTimer);
    this.probeTimer = undefined;
    this.socket.resume();
  }
}
