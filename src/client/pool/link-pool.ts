import type { PoolOptions } from '../connect-options.js';
import { ConnectionError } from '../errors.js';
import { wholeNumber } from '../whole-number.js';
import type { Link } from '../wire/link.js';
import { openLink } from '../wire/open-link.js';
import { Servers } from '../wire/servers.js';
import { Lease } from './lease.js';
import { WaitQueue } from './wait-queue.js';

interface IdleLink {
  readonly link: Link;
  readonly timer: ReturnType<typeof setTimeout>;
}

/** A bounded set of links, each lent to one borrower at a time, in the order in which they asked. */
export class LinkPool {
  readonly waiters: WaitQueue<Lease>;
  /** Those that are open, whether idle or lent. */
  readonly links = new Set<Link>();
  /** The last one back is the first one out, so that those that are not needed time out. */
  idle: IdleLink[] = [];
  private readonly maxConnections: number;
  private readonly maxWaiting: number;
  private readonly idleTimeoutMs: number;
  private isClosed = false;
  private readonly openings = new Set<AbortController>();

  readonly servers: Servers;

  constructor(private readonly options: PoolOptions) {
    this.servers = new Servers(options);
    this.maxConnections = wholeNumber('maxConnections', options.maxConnections ?? 10, 1);
    this.maxWaiting = wholeNumber('maxWaiting', options.maxWaiting ?? 1000, 0);
    this.idleTimeoutMs = wholeNumber('idleTimeoutMs', options.idleTimeoutMs ?? 60_000, 1);
    this.waiters = new WaitQueue(wholeNumber('waitTimeoutMs', options.waitTimeoutMs ?? 30_000, 1));
  }

  async acquire(signal: AbortSignal | undefined): Promise<Lease> {
    if (this.isClosed) throw poolClosed();
    const idle = signal?.aborted ? undefined : this.idle.pop();
    if (idle) {
      clearTimeout(idle.timer);
      return this.lend(idle.link);
    }
    // Those for whom a connection can still be opened are not waiting for one to come free.
    if (!signal?.aborted && this.waiters.size >= this.maxWaiting + this.maxConnections - this.links.size) {
      const limits = `all ${this.maxConnections} connections are in use, and ${this.maxWaiting} callers are waiting`;
      throw new ConnectionError('53300', `the pool is full: ${limits}`);
    }
    const lease = this.waiters.wait(signal);
    this.openForWaiters();
    return lease;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const opening of this.openings) opening.abort();
    while (this.waiters.size > 0) this.waiters.rejectFirst(poolClosed());
    await Promise.all([...this.links].map((link) => link.close()));
  }

  private openForWaiters(): void {
    const { openings } = this;
    while (openings.size < this.waiters.size && this.links.size + openings.size < this.maxConnections) void this.open();
  }

  private async open(): Promise<void> {
    const opening = new AbortController();
    this.openings.add(opening);
    try {
      const link = await openLink(this.options, opening.signal, this.servers);
      this.links.add(link);
      if (this.isClosed) link.abort('the pool was closed');
      this.offer(link);
    } catch (error) {
      this.waiters.rejectFirst(error as Error);
    }
    this.openings.delete(opening);
    this.openForWaiters();
  }

  private offer(link: Link): void {
    if (link.failure) {
      this.forget(link);
    } else if (this.waiters.size > 0) {
      this.waiters.resolveFirst(this.lend(link));
    } else {
      link.onFailure = () => this.forget(link);
      link.onIdle = () => {};
      this.idle.push({ link, timer: setTimeout(() => void link.close(), this.idleTimeoutMs) });
    }
  }

  private lend(link: Link): Lease {
    const lease = new Lease(link, () => this.offer(link));
    link.onIdle = () => lease.onIdle();
    link.onFailure = (failure) => {
      this.forget(link);
      lease.onFailure(failure);
    };
    return lease;
  }

  private forget(link: Link): void {
    clearTimeout(this.idle.find((idle) => idle.link === link)?.timer);
    this.idle = this.idle.filter((idle) => idle.link !== link);
    this.links.delete(link);
    this.openForWaiters();
  }
}

function poolClosed(): ConnectionError {
  return new ConnectionError('08003', 'the pool was closed');
}
