import { DONE, type TransactionStatus } from '../../protocol/replies.js';
import { ConnectionError } from '../errors.js';
import type { Call } from './call.js';
import type { Channel } from './channel.js';
import { HeldCalls } from './held-calls.js';
import type { Link } from './link.js';
import { pause } from './pause.js';
import { PASSING_FAILURES, type Servers } from './servers.js';
import { transactionWordOf } from './transaction-words.js';

const FIRST_PAUSE_MS = 25;
const MAX_PAUSE_MS = 1000;

/**
 * Opens a new channel for the first call after a loss. A call that was sent is never sent again. If a transaction
 * was open, calls are refused until the caller has ended it, so that none of its statements commits by itself.
 */
export class ReconnectingLink implements Link {
  failure: ConnectionError | null = null;
  onFailure: (failure: ConnectionError) => void = () => {};
  onIdle: () => void = () => {};
  private readonly held = new HeldCalls();
  private readonly ended = new AbortController();
  private hasLostTransaction = false;
  private isConnecting = false;

  constructor(
    public channel: Channel,
    private readonly servers: Servers,
    private readonly timeoutMs: number,
  ) {
    this.adopt(channel);
  }

  get serverVersion(): string {
    return this.channel.serverVersion;
  }

  get transactionStatus(): TransactionStatus {
    if (this.hasLostTransaction) return 'failed';
    return this.channel.failure ? 'idle' : this.channel.transactionStatus;
  }

  get callsUnderWay(): number {
    return this.held.size + this.channel.callsUnderWay;
  }

  send(call: Call): void {
    // A cursor lives on the channel that opened it.
    const failure = this.failure ?? call.channel?.failure;
    if (failure) call.reject(failure);
    else if (this.hasLostTransaction) this.answerInLostTransaction(call);
    else if (this.channel.failure === null) this.channel.send(call);
    else {
      this.held.add(call);
      if (!this.isConnecting) void this.reconnect();
    }
  }

  abort(reason: string): void {
    this.end(new ConnectionError('08006', reason));
    this.channel.abort(reason);
  }

  close(): Promise<void> {
    this.end(new ConnectionError('08003', 'the client was closed'));
    return this.channel.close();
  }

  private adopt(channel: Channel): void {
    this.channel = channel;
    channel.onIdle = () => this.onIdle();
    channel.onFailure = (_, unanswered = []) => {
      if (!this.failure) this.servers.suspect(channel.address);
      this.hasLostTransaction = leavesTransactionOpen(channel.transactionStatus !== 'idle', unanswered);
      this.onIdle();
    };
  }

  private answerInLostTransaction(call: Call): void {
    const word = transactionWordOf(call);
    this.hasLostTransaction = word !== 'commit' && word !== 'rollback';
    if (word === 'rollback') {
      call.finish([DONE, 0, 'ROLLBACK', 0, null, false]);
      return;
    }
    const advice = this.hasLostTransaction ? '; run ROLLBACK to go on' : '';
    call.reject(new ConnectionError('08006', `the transaction was rolled back when its connection was lost${advice}`));
  }

  private async reconnect(): Promise<void> {
    this.isConnecting = true;
    const deadlineMs = performance.now() + this.timeoutMs;
    for (let pauseMs = FIRST_PAUSE_MS; this.held.size > 0; pauseMs = Math.min(2 * pauseMs, MAX_PAUSE_MS)) {
      try {
        await this.connectOnce(deadlineMs);
        for (const call of this.held.drain()) this.channel.send(call);
      } catch (error) {
        // Clients that lost one server should not all come back in the same instant.
        const waitMs = pauseMs * (0.5 + Math.random() / 2);
        const mayPass = PASSING_FAILURES.includes((error as ConnectionError).code);
        if (mayPass && performance.now() + waitMs < deadlineMs) await pause(waitMs, this.ended.signal);
        else this.giveUp(error as Error);
      }
    }
    this.isConnecting = false;
    if (this.callsUnderWay === 0) this.onIdle();
  }

  private async connectOnce(deadlineMs: number): Promise<void> {
    const leftMs = Math.max(1, Math.ceil(deadlineMs - performance.now()));
    const channel = await this.servers.openAny(this.channel.settings, this.ended.signal, leftMs);
    if (this.failure) channel.abort(this.failure.message);
    if (channel.failure) throw new ConnectionError('08001', channel.failure.message);
    this.adopt(channel);
  }

  private giveUp(error: Error): void {
    const calls = [...this.held.drain()];
    this.hasLostTransaction = leavesTransactionOpen(false, calls);
    for (const call of calls) call.reject(error);
  }

  private end(failure: ConnectionError): void {
    if (this.failure) return;
    this.failure = failure;
    this.ended.abort();
    this.held.rejectAll(failure);
    this.onFailure(failure);
  }
}

/** Whether the caller, having made these calls, may still take itself to be in a transaction. */
function leavesTransactionOpen(wasOpen: boolean, failed: readonly Call[]): boolean {
  let isOpen = wasOpen;
  for (const [index, call] of failed.entries()) {
    const word = transactionWordOf(call);
    // A caller that made no call after its BEGIN learns from that one's failure that there is no transaction.
    if (word === 'begin') isOpen ||= index < failed.length - 1;
    else if (word !== undefined) isOpen = false;
  }
  return isOpen;
}
