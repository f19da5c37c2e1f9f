import type { Expiry } from '../../storage/table/expiry.js';
import type { TableTimes } from '../../storage/table/table-counters.js';
import type { BodyOf, Handlers } from '../calls/methods.js';
import type { MemberContext } from '../member-context.js';

type TimesByTable = BodyOf<'tableTimes'>;

/**
 * EXPIRE TABLE in a cluster. No member knows of every read and write, so none expires a table by itself: the leader
 * does, once all have said that they have not used it. Members also share their times as these move on, so that
 * little is lost with a member.
 */
export class TableExpiry {
  private sharedRevision = 0;
  private hasCleared = false;

  readonly handlers: Handlers<'tableTimes'> = {
    tableTimes: (_, times) => {
      this.merge(times);
      return this.times();
    },
  };

  constructor(private readonly context: MemberContext) {}

  /** Rejects if a member is out of reach. It is then simply called again. */
  async step(): Promise<void> {
    const { membership, view } = this.context;
    const { isLeader } = membership;
    const { revision } = view;
    const nowMs = Date.now();
    const expiries = [...this.expiries().values()];
    const isNeeded = (expiry: Expiry): boolean =>
      expiry.hasTimesToShare || (isLeader && (expiry.isTableDue(nowMs) || revision !== this.sharedRevision));
    if (!membership.isServing || !(this.hasCleared || expiries.some(isNeeded))) return;
    await this.exchange();
    this.sharedRevision = revision;
    this.hasCleared = isLeader && expiries.filter((expiry) => expiry.clearTableIfDue(nowMs)).length > 0;
    if (this.hasCleared) await this.exchange();
    this.hasCleared = false;
  }

  private async exchange(): Promise<void> {
    const { membership, peers } = this.context;
    const own = this.times();
    const others = membership.others();
    await Promise.all(others.map(async (member) => this.merge(await peers.ask(member, 'tableTimes', own))));
    const expiries = this.expiries();
    for (const [id, times] of own) expiries.get(id)?.noteShared(times);
  }

  private expiries(): Map<number, Expiry> {
    const expiries = new Map<number, Expiry>();
    for (const { id, expiry } of this.context.services.storage.tables)
      if (expiry?.isTableWide) expiries.set(id, expiry);
    return expiries;
  }

  private times(): TimesByTable {
    return Array.from(this.expiries(), ([id, { times }]): [number, TableTimes] => [id, { ...times }]);
  }

  private merge(all: TimesByTable): void {
    const expiries = this.expiries();
    for (const [id, times] of all) expiries.get(id)?.mergeTimes(times);
  }
}
