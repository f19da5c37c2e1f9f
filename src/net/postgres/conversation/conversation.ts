import type { Connection, MaybePromise } from '../../../engine/session/connection.js';
import { notSupported } from '../../../sql/sql-error.js';
import type { FieldReader } from '../wire/field-reader.js';
import type { MessageChannel, MessageHandler } from '../wire/message-channel.js';
import { ClientMessage } from '../wire/message-types.js';
import { writeError, writeParameterStatus, writeReadyForQuery } from '../wire/server-messages.js';
import { bind, close, describe, execute, parse } from './extended-query.js';
import { SessionState } from './session-state.js';
import { runSimpleQuery } from './simple-query.js';
import { WholeRuns } from './whole-runs.js';

const NOT_RUNNING = -1;

export interface ConversationObserver {
  /** Called for each Query and Execute message, or once with the time that `count` took together. */
  recordLatency(elapsedMs: number, count: number): void;
  onEnd(): void;
}

/**
 * A connection after start-up. Query, FunctionCall and Sync each end with ReadyForQuery, whatever happens.
 * After an error in any other message, all are skipped until Sync.
 */
export class Conversation implements MessageHandler {
  private readonly state: SessionState;
  private readonly runs: WholeRuns;
  private skipUntilSync = false;
  /** Whether the message being handled is one that ReadyForQuery answers. */
  private endsCycle = false;
  /** When the Query or Execute that is being handled began. */
  private startMs = NOT_RUNNING;

  constructor(
    private readonly connection: Connection,
    private readonly channel: MessageChannel,
    private readonly observer: ConversationObserver,
  ) {
    this.state = new SessionState(connection, channel);
    this.runs = new WholeRuns(this.state, (count) => this.recordLatency(count));
  }

  handle(type: number, body: FieldReader): MaybePromise<void> {
    if (type === ClientMessage.terminate) return this.channel.close();
    if (this.skipUntilSync && type !== ClientMessage.sync) return undefined;
    this.skipUntilSync = false;
    this.endsCycle = type === ClientMessage.sync || type === ClientMessage.query || type === ClientMessage.functionCall;
    try {
      if (type === ClientMessage.query || type === ClientMessage.execute) {
        this.startMs = this.channel.clockMs;
        this.state.stopIfCancelled();
      }
      const pending = this.dispatch(type, body);
      if (pending) return pending.catch(this.reportError).then(this.afterMessage);
    } catch (thrown) {
      this.reportError(thrown);
    }
    return this.afterMessage();
  }

  handleTogether(): boolean | Promise<void> {
    return !this.skipUntilSync && !this.state.cancelRequested && this.runs.serve();
  }

  /** A request that finds the connection idle is too late, and must not hit a later statement. */
  cancel(): void {
    if (this.startMs === NOT_RUNNING && !this.channel.hasUnreadInput) return;
    this.state.cancelRequested = true;
    this.connection.cancel();
  }

  writeProbe(): void {
    writeParameterStatus(this.channel.output, 'server_encoding', 'UTF8');
  }

  onClose(): void {
    this.connection.close();
    this.observer.onEnd();
  }

  private dispatch(type: number, body: FieldReader): MaybePromise<void> {
    const { state } = this;
    switch (type) {
      case ClientMessage.query:
        return runSimpleQuery(state, body);
      case ClientMessage.parse:
        return parse(state, body);
      case ClientMessage.bind:
        return bind(state, body);
      case ClientMessage.describe:
        return describe(state, body);
      case ClientMessage.execute:
        return execute(state, body);
      case ClientMessage.close:
        return close(state, body);
      case ClientMessage.sync:
        return body.finish();
      case ClientMessage.flush:
        body.finish();
        return this.channel.requestFlush();
      case ClientMessage.functionCall:
        throw notSupported('the FunctionCall message', { hint: 'Call the function in a SELECT.' });
      default:
        // The protocol asks that COPY's messages be ignored outside a COPY: a client sends them on after one fails.
        return undefined;
    }
  }

  private readonly reportError = (thrown: unknown): void => {
    if (this.channel.closed) return;
    const { source } = this.state;
    writeError(this.channel.output, 'ERROR', this.channel.explain(thrown), source.text === '' ? undefined : source);
    this.channel.requestFlush();
    this.connection.failTransaction();
    this.skipUntilSync = !this.endsCycle;
  };

  private readonly afterMessage = (): MaybePromise<void> => {
    if (this.startMs !== NOT_RUNNING) this.recordLatency(1);
    this.state.source.text = '';
    this.state.source.offset = 0;
    if (!this.endsCycle || this.channel.closed) return undefined;
    try {
      const committing = this.state.endImplicitBlock();
      if (committing) return committing.catch(this.reportError).then(this.writeReady);
    } catch (thrown) {
      this.reportError(thrown);
    }
    return this.writeReady();
  };

  private readonly writeReady = (): void => {
    this.state.cancelRequested = false;
    writeReadyForQuery(this.channel.output, this.connection.transactionStatus);
    this.channel.requestFlush();
  };

  private recordLatency(count: number): void {
    const startMs = this.startMs === NOT_RUNNING ? this.channel.clockMs : this.startMs;
    this.channel.clockMs = Math.max(startMs, this.connection.nowMs());
    this.observer.recordLatency(this.channel.clockMs - startMs, count);
    this.startMs = NOT_RUNNING;
  }
}
