import { QueryError } from './errors.js';
import type { Call, CallSink } from './wire/call.js';
import { HeldCalls } from './wire/held-calls.js';
import type { Link } from './wire/link.js';

/** Unanswered calls of one client, held or under way. */
const MAX_PENDING_CALLS = 1_000_000;

/**
 * Gives one transaction at a time the connection to itself. Calls sent through the gate meanwhile
 * are held, and go on in their order when it ends.
 */
export class TransactionGate implements CallSink {
  /** The BEGIN of each transaction that is waiting. */
  private readonly begins = new WeakSet<Call>();
  private readonly held = new HeldCalls();
  /** The BEGIN of the transaction that has the connection. */
  private holder: Call | null = null;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly link: Link,
    private readonly idleWaitMs: number,
  ) {
    link.onFailure = (failure) => this.rejectHeld(failure);
    link.onIdle = () => this.restartIdleTimer();
  }

  send(call: Call): void {
    if (this.link.failure) {
      call.reject(this.link.failure);
    } else if (this.held.size + this.link.callsUnderWay >= MAX_PENDING_CALLS) {
      // Parts of a batch that were accepted must not be left without their end, so nothing can go on.
      this.link.abort(`more than ${MAX_PENDING_CALLS} calls are pending`);
      this.send(call);
    } else if (this.holder !== null) {
      this.held.add(call);
      if (this.held.size === 1) this.restartIdleTimer();
    } else {
      this.link.send(call);
    }
  }

  /** Sends `begin` in its turn, and holds later calls from then until `release`. */
  take(begin: Call): void {
    this.begins.add(begin);
    this.send(begin);
    this.holder ??= begin;
  }

  /** Does nothing for a BEGIN that failed before its turn. */
  release(begin: Call): void {
    if (this.holder !== begin) return;
    this.holder = null;
    for (const call of this.held.drain()) {
      this.link.send(call);
      if (!this.begins.has(call)) continue;
      this.holder = call;
      break;
    }
    this.restartIdleTimer();
  }

  private restartIdleTimer(): void {
    clearTimeout(this.idleTimer);
    this.idleTimer = undefined;
    if (this.held.size === 0) return;
    this.idleTimer = setTimeout(() => {
      if (this.link.callsUnderWay > 0) return;
      const message = `the call waited ${this.idleWaitMs} ms for a transaction that is running no statement`;
      const hint = 'Inside transaction(async (tx) => ...), make calls on tx, not on the client.';
      this.rejectHeld(new QueryError({ code: '25000', message, hint }));
    }, this.idleWaitMs);
  }

  private rejectHeld(error: Error): void {
    this.held.rejectAll(error);
    this.restartIdleTimer();
  }
}
