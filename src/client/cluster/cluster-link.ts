import type { TransactionStatus } from '../../protocol/replies.js';
import { BATCH, COPY, RESET } from '../../protocol/requests.js';
import type { ConnectOptions } from '../connect-options.js';
import { ConnectionError, type GriddError } from '../errors.js';
import type { Call, CallSink } from '../wire/call.js';
import type { Channel } from '../wire/channel.js';
import { HeldCalls } from '../wire/held-calls.js';
import type { Link } from '../wire/link.js';
import { pause } from '../wire/pause.js';
import { ReconnectingLink } from '../wire/reconnecting-link.js';
import type { Servers } from '../wire/servers.js';
import { transactionWordOf } from '../wire/transaction-words.js';
import { type Attempt, finalError, mayPass, NOT_SERVING, toRepeat } from './failed-calls.js';
import { Peers } from './peers.js';
import { type Choice, type Home, Router } from './router.js';
import { Routes } from './routes.js';
import { SilenceWatch } from './silence-watch.js';
import { splitCall } from './split-call.js';

const FIRST_PAUSE_MS = 5;
const MAX_PAUSE_MS = 250;

/**
 * A client's way into a cluster. One connection, its home, has the session, and moves to another member after a loss.
 * Key operations go to their owners over others. A call waits while earlier ones are under way on another
 * connection, so calls still run in the order made.
 */
export class ClusterLink implements Link {
  failure: ConnectionError | null = null;
  onFailure: (failure: ConnectionError) => void = () => {};
  onIdle: () => void = () => {};
  private readonly link: Link;
  private readonly home: Home;
  private readonly ended = new AbortController();
  private readonly peers: Peers;
  private readonly router: Router;
  private readonly watch: SilenceWatch;
  private readonly held = new HeldCalls();
  /** When each call that has failed once is given up. Such a call goes home, since any member can run it. */
  private readonly deadlines = new WeakMap<Call, number>();
  private pauseMs = FIRST_PAUSE_MS;

  /** The lane of the calls under way, and how many they are. */
  private lane: object | null = null;
  private sentCount = 0;
  /** The attempts from the first that may be repeated on, in the order in which they ended. */
  private doubtful: Attempt[] = [];
  private isJudging = false;
  /** Nothing is sent while a route or a connection is waited for. */
  private isWaiting = false;
  /** Where the next part of an unfinished batch or COPY must go. */
  private unfinished: Choice | null = null;
  /** A BEGIN is under way, so what follows must share its fate. */
  private expectsTransaction = false;
  /** As of the last call that ended at home. */
  private wasInTransaction = false;
  /** Nothing has run at home since it was opened or reset, but for key operations. */
  private isFresh = true;

  /** Failed calls are repeated for `timeoutMs`. */
  constructor(
    channel: Channel,
    servers: Servers,
    options: ConnectOptions,
    private readonly timeoutMs: number,
  ) {
    const reconnecting = options.reconnect === false ? null : new ReconnectingLink(channel, servers, timeoutMs);
    const link: Link = reconnecting ?? channel;
    this.link = link;
    this.peers = new Peers(servers, this.ended.signal);
    this.watch = new SilenceWatch(servers, () => [this.home.channel, ...this.peers.channels], this.ended.signal);
    const send = (call: Call): void => {
      link.send(call);
      this.watch.start();
    };
    this.home = {
      send,
      get channel() {
        return reconnecting?.channel ?? channel;
      },
    };
    this.router = new Router(this.home, Routes.of(servers), this.peers, options);
    link.onFailure = (failure) => this.end(failure);
    if (link.failure) this.end(link.failure);
  }

  get serverVersion(): string {
    return this.link.serverVersion;
  }

  get transactionStatus(): TransactionStatus {
    return this.link.transactionStatus;
  }

  get callsUnderWay(): number {
    return this.held.size + this.sentCount + this.doubtful.length;
  }

  send(call: Call): void {
    if (this.failure) call.reject(this.failure);
    else if (this.held.size > 0 || !this.trySend(call)) this.held.add(call);
  }

  abort(reason: string): void {
    this.link.abort(reason);
  }

  async close(): Promise<void> {
    await Promise.all([...this.peers.channels, this.link].map((link) => link.close()));
  }

  private end(failure: ConnectionError): void {
    if (this.failure) return;
    this.failure = failure;
    this.ended.abort();
    for (const channel of this.peers.channels) channel.abort(failure.message);
    this.held.rejectAll(failure);
    this.onFailure(failure);
  }

  private sendHeld(): void {
    this.held.takeWhile((call) => this.trySend(call));
    if (this.callsUnderWay === 0) this.onIdle();
  }

  private waitFor(work: Promise<void>): void {
    this.isWaiting = true;
    void work.then(() => {
      this.isWaiting = false;
      this.sendHeld();
    });
  }

  private trySend(call: Call): boolean {
    const { router } = this;
    const isBound = this.unfinished !== null || this.expectsTransaction;
    if (this.isWaiting || (this.doubtful.length > 0 && !isBound)) return false;
    if (call.request[0] === RESET && this.isFresh) {
      if (this.sentCount === 0) call.resolve({});
      return this.sentCount === 0;
    }
    const staysHome = isBound || this.link.transactionStatus !== 'idle' || this.deadlines.has(call);
    const choice = this.unfinished ?? (staysHome ? router.atHome : router.choose(call));
    if (choice instanceof Promise) {
      this.waitFor(choice);
      return false;
    }
    if (this.sentCount > 0 && !('lane' in choice && choice.lane === this.lane)) return false;
    if ('groups' in choice) {
      this.lane = call;
      const sinks = [...choice.groups.keys()];
      for (const [at, part] of splitCall(call, [...choice.groups.values()]).entries())
        this.dispatch(part, sinks[at], false);
      return true;
    }
    const { request } = call;
    const hasMore = (request[0] === BATCH || request[0] === COPY) && request[4];
    const isPart = hasMore || this.unfinished !== null || request[0] === COPY || call.channel !== null;
    this.unfinished = hasMore ? choice : null;
    this.lane = choice.lane;
    if (!choice.isKeyed) {
      this.isFresh = request[0] === RESET;
      this.expectsTransaction ||= transactionWordOf(call) === 'begin';
    }
    this.dispatch(call, choice.sink, isPart);
    return true;
  }

  private dispatch(call: Call, sink: CallSink, isPart: boolean): void {
    const { resolve, reject } = call;
    const attempt: Attempt = { call, sink, isPart, isInTransaction: false, error: null };
    const settle = (error: GriddError | null, outcome: unknown): void => {
      Object.assign(call, { resolve, reject });
      attempt.error = error;
      if (sink === this.home) this.noteTransaction(attempt);
      const isDoubtful = error !== null && mayPass(error);
      if (isDoubtful || this.doubtful.length > 0) this.doubtful.push(attempt);
      if (error === null) resolve(outcome);
      else if (!isDoubtful) reject(error);
      // The channel has yet to finish with the call, and a lost one has yet to tell its link.
      if (--this.sentCount === 0) queueMicrotask(this.drained);
    };
    call.resolve = (outcome) => settle(null, outcome);
    call.reject = (error) => settle(error as GriddError, undefined);
    this.sentCount++;
    sink.send(call);
    this.watch.start();
  }

  private noteTransaction(attempt: Attempt): void {
    const isInTransaction = this.link.transactionStatus !== 'idle';
    attempt.isInTransaction = this.wasInTransaction || isInTransaction;
    // The calls that a loss rejects tell nothing of what the member did.
    if (!(attempt.error instanceof ConnectionError)) this.wasInTransaction = isInTransaction;
  }

  private readonly drained = (): void => {
    if (this.sentCount > 0) return;
    this.expectsTransaction = false;
    this.wasInTransaction = this.link.transactionStatus !== 'idle';
    if (this.doubtful.length === 0) {
      this.pauseMs = FIRST_PAUSE_MS;
      this.sendHeld();
    } else if (!this.isJudging) void this.judge();
  };

  /** Rejects the failed calls that cannot be repeated, and puts the others first in line. */
  private async judge(): Promise<void> {
    this.isJudging = true;
    const attempts = this.doubtful.slice();
    const failed = attempts.filter(({ error }) => error !== null && mayPass(error));
    const mayRepeat = this.failure === null && !this.wasInTransaction && this.unfinished === null;
    this.avoid(failed);
    const repeated = mayRepeat ? await toRepeat(attempts, this.router.readTest()) : new Set<Attempt>();
    const again: Call[] = [];
    let hasEnded = false;
    for (const attempt of failed) {
      const { call, isInTransaction } = attempt;
      const deadlineMs = this.deadlines.get(call) ?? performance.now() + this.timeoutMs;
      this.deadlines.set(call, deadlineMs);
      hasEnded ||= transactionWordOf(call) !== undefined;
      if (repeated.has(attempt) && performance.now() < deadlineMs) again.push(call);
      else call.reject(finalError(attempt, !isInTransaction || hasEnded));
    }
    for (const call of again) call.rewind();
    this.held.addFirst(again);
    if (this.failure) this.held.rejectAll(this.failure);
    if (again.length > 0) await pause(this.pauseMs * (0.5 + Math.random() / 2), this.ended.signal);
    this.pauseMs = Math.min(2 * this.pauseMs, MAX_PAUSE_MS);
    this.doubtful.splice(0, attempts.length);
    this.isJudging = false;
    if (this.doubtful.length === 0) this.sendHeld();
    else this.drained();
  }

  /** Keeps away from members that say that they are not serving. */
  private avoid(failed: readonly Attempt[]): void {
    for (const sink of new Set(failed.filter(({ error }) => error?.code === NOT_SERVING).map(({ sink }) => sink))) {
      if (sink === this.home) void this.watch.check([this.home.channel]);
      else this.peers.rest(sink as Channel);
    }
  }
}
