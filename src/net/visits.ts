import type { Socket } from 'node:net';
import type { EngineLog } from '../engine/engine-log.js';
import { SqlError } from '../sql/sql-error.js';
import type { PortLimits } from './port-limits.js';
import { Visit, type VisitHost } from './visit.js';

/** Visitors past the limit that may wait to be told so. Any more are dropped without a word. */
const MAX_REFUSALS_UNDER_WAY = 64;
const MAX_INSPECTION_INTERVAL_MS = 500;
/** Input can come far quicker than the timer, so this much of it brings an inspection on too. */
const INSPECTION_BYTES = 4 * 1024 * 1024;

/** The port's open connections, and the limits that keep any of them from starving the rest. */
export class Visits implements VisitHost {
  private readonly open = new Set<Visit>();
  /** The deadlines of those that have not greeted, by their address, oldest first. */
  private readonly newcomers = new Map<string, Map<Visit, NodeJS.Timeout>>();
  private readonly countsByUser = new Map<string, number>();
  private refusedCount = 0;
  private uninspectedBytes = 0;
  private inspector: NodeJS.Timeout | undefined;

  constructor(
    private readonly limits: PortLimits,
    private readonly log: EngineLog,
  ) {}

  get all(): ReadonlySet<Visit> {
    return this.open;
  }

  /** Null if the socket has been dropped. */
  admit(socket: Socket): Visit | null {
    const { maxConnections, greetingTimeoutMs, unreadTimeoutMs } = this.limits;
    const visit = new Visit(socket, this);
    if (this.open.size - this.refusedCount >= maxConnections && !this.makeRoomFor(visit)) {
      if (this.refusedCount >= MAX_REFUSALS_UNDER_WAY) {
        socket.destroy();
        return null;
      }
      this.refusedCount++;
      visit.refusal = new SqlError('53300', `too many connections: the limit is ${maxConnections}`);
    }
    this.open.add(visit);
    const timeOut = (): void =>
      visit.dismiss(new SqlError('08P01', `the login took more than ${greetingTimeoutMs} ms`));
    const deadlines = this.newcomers.get(visit.address) ?? new Map();
    this.newcomers.set(visit.address, deadlines.set(visit, setTimeout(timeOut, greetingTimeoutMs)));
    socket.once('close', () => this.forget(visit));
    const intervalMs = Math.min(MAX_INSPECTION_INTERVAL_MS, unreadTimeoutMs / 2);
    this.inspector ??= setInterval(() => this.inspect(), intervalMs).unref();
    return visit;
  }

  greeted(visit: Visit, user: string | null): void {
    if (user !== null && !visit.socket.destroyed) {
      const { countsByUser, limits } = this;
      const count = countsByUser.get(user) ?? 0;
      if (count >= limits.maxUserConnections) {
        throw new SqlError(
          '53300',
          `too many connections for user "${user}": the limit is ${limits.maxUserConnections}`,
        );
      }
      countsByUser.set(user, count + 1);
      visit.socket.once('close', () => {
        const left = (countsByUser.get(user) as number) - 1;
        if (left === 0) countsByUser.delete(user);
        else countsByUser.set(user, left);
      });
    }
    this.liftDeadline(visit);
  }

  received(sizeBytes: number): void {
    this.uninspectedBytes += sizeBytes;
    if (this.uninspectedBytes >= INSPECTION_BYTES) this.inspect();
  }

  /** An address that fills the port with connections that never log in gives one up to a visitor from another. */
  private makeRoomFor({ address }: Visit): boolean {
    const ownCount = this.newcomers.get(address)?.size ?? 0;
    for (const deadlines of this.newcomers.values()) {
      if (deadlines.size <= ownCount + 1) continue;
      const oldest = [...deadlines.keys()].find(({ refusal }) => refusal === null);
      if (oldest === undefined) continue;
      oldest.socket.destroy();
      this.forget(oldest);
      return true;
    }
    return false;
  }

  private inspect(): void {
    const { unreadTimeoutMs, maxBufferedBytes } = this.limits;
    this.uninspectedBytes = 0;
    const nowMs = performance.now();
    const holders: { readonly visit: Visit; readonly heldBytes: number }[] = [];
    let totalBytes = 0;
    for (const visit of this.open) {
      if (visit.stalledForMs(nowMs) > unreadTimeoutMs) {
        this.dismiss(visit, new SqlError('08006', `the client read none of its output for ${unreadTimeoutMs} ms`));
      }
      const { heldBytes } = visit;
      if (heldBytes > 0) holders.push({ visit, heldBytes });
      totalBytes += heldBytes;
    }
    if (totalBytes <= maxBufferedBytes) return;
    for (const { visit, heldBytes } of holders.sort((a, b) => b.heldBytes - a.heldBytes)) {
      // The largest is not counted, so that one very large row can still be sent.
      totalBytes -= heldBytes;
      if (totalBytes <= maxBufferedBytes) return;
      const problem = `connections hold more than ${maxBufferedBytes} bytes of input and output, and this one the most`;
      this.dismiss(visit, new SqlError('53200', problem));
    }
  }

  private dismiss(visit: Visit, reason: SqlError): void {
    this.log.warn({ address: visit.address, reason: reason.message }, 'closed a connection that passed a limit');
    visit.dismiss(reason);
  }

  private liftDeadline(visit: Visit): void {
    const deadlines = this.newcomers.get(visit.address);
    clearTimeout(deadlines?.get(visit));
    if (deadlines?.delete(visit) && deadlines.size === 0) this.newcomers.delete(visit.address);
  }

  private forget(visit: Visit): void {
    if (!this.open.delete(visit)) return;
    this.liftDeadline(visit);
    if (visit.refusal !== null) this.refusedCount--;
    if (this.open.size > 0) return;
    clearInterval(this.inspector);
    this.inspector = undefined;
  }
}
