import { QueryError } from './errors.js';
import type { Call, CallSink } from './wire/call.js';
import type { Channel } from './wire/channel.js';

/** Unanswered calls of one client, held or under way. */
const MAX_PENDING_CALLS = 1_000_000;

/**
 * Gives one transaction at a time the connection to itself. Calls sent through the gate meanwhile
 * are held, and go on in their order when it ends.
 */
export class TransactionGate implements CallSink {
  /** The BEGIN of each transaction that is waiting. */
  private readonly begins = new WeakSet<Call>();
  private held: Call[] = [];
  private taken = false;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly channel: Channel,
    private readonly idleWaitMs: number,
  ) {
    channel.onFailure = (failure) => this.rejectHeld(failure);
    channel.onIdle = () => this.restartIdleTimer();
  }

  send(call: Call): void {
    if (this.channel.failure) {
      call.reject(this.channel.failure);
    } else if (this.held.length + this.channel.callsUnderWay >= MAX_PENDING_CALLS) {
      // Parts of a batch that were accepted must not be left without their end, so nothing can go on.
      this.channel.abort(`more than ${MAX_PENDING_CALLS} calls are pending`);
      this.send(call);
    } else if (this.taken) {
      if (this.held.push(call) === 1) this.restartIdleTimer();
    } else {
      this.channel.send(call);
    }
  }

  /** Sends `begin` in its turn, and holds later calls from then until `release`. */
  take(begin: Call): void {
    this.begins.add(begin);
    const wasFree = !this.taken;
    this.send(begin);
    if (wasFree) this.taken = true;
  }

  release(): void {
    this.taken = false;
    let sent = 0;
    while (!this.taken && sent < this.held.length) {
      const call = this.held[sent++];
      this.taken = this.begins.has(call);
      this.channel.send(call);
    }
    this.held.splice(0, sent);
    this.restartIdleTimer();
  }

  private restartIdleTimer(): void {
    clearTimeout(this.idleTimer);
    this.idleTimer = undefined;
    if (this.held.length === 0) return;
    this.idleTimer = setTimeout(() => {
      if (this.channel.callsUnderWay > 0) return;
      const message = `the call waited ${this.idleWaitMs} ms for a transaction that is running no statement`;
      const hint = 'Inside transaction(async (tx) => ...), make calls on tx, not on the client.';
      this.rejectHeld(new QueryError({ code: '25000', message, hint }));
    }, this.idleWaitMs);
  }

  private rejectHeld(error: Error): void {
    for (const call of this.held.splice(0)) call.reject(error);
    this.restartIdleTimer();
  }
}
