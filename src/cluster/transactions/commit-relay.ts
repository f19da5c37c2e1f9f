import { ask, tell } from '../calls/methods.js';
import type { Link } from '../links/link.js';
import type { MemberContext } from '../member-context.js';
import { type Attempt, membersOf } from './attempt.js';
import type { BranchHandle } from './branch-handle.js';
import { decide } from './outcomes.js';
import type { Participant } from './participant.js';

/** Members are told which commits to forget this often, many in one message. */
const FORGET_MS = 200;
const ETCD_RETRY_MS = 500;

/** The second phase of the commits that this member coordinates. The client need not wait for it. */
export class CommitRelay {
  /** By link, and under null this member's own. */
  private forgettable = new Map<Link | null, string[]>();
  private timer: NodeJS.Timeout | null = null;

  constructor(
    private readonly context: MemberContext,
    private readonly participant: Participant,
  ) {}

  /** Resolves once every member has committed, or is out of reach. It does not reject. */
  commit(attempt: Attempt, stamp: number, branches: readonly BranchHandle[]): Promise<unknown> {
    const { transactions, prepared } = this.context;
    transactions.attempts.set(attempt.id, stamp);
    const commits: Promise<unknown>[] = branches.map((branch) => {
      branch.detach();
      return ask(branch.link, 'commit', { attempt: attempt.id, stamp });
    });
    const own = prepared.byId.get(attempt.id);
    if (own?.state === 'prepared') commits.push(this.participant.commit(own, stamp));
    const answers = Promise.allSettled(commits);
    const links = [...branches.map(({ link }) => link), null];
    void answers.then((all) =>
      this.finish(
        attempt,
        stamp,
        links,
        all.every(({ status }) => status === 'fulfilled'),
      ),
    );
    return answers;
  }

  private async finish(
    attempt: Attempt,
    stamp: number,
    links: readonly (Link | null)[],
    isEverywhere: boolean,
  ): Promise<void> {
    const { membership, transactions, changed } = this.context;
    const outcome = { isCommitted: true, stamp, members: membersOf(attempt) };
    // A member that has missed the commit will look for it in etcd.
    while (!isEverywhere && (await decide(membership, attempt.id, outcome).catch(() => null)) === null) {
      if (membership.isClosed) return;
      await changed.next(ETCD_RETRY_MS);
    }
    transactions.attempts.delete(attempt.id);
    for (const link of links) {
      const ids = this.forgettable.get(link) ?? [];
      this.forgettable.set(link, ids);
      ids.push(attempt.id);
    }
    this.timer ??= setTimeout(() => this.sendForgets(), FORGET_MS).unref();
  }

  sendForgets(): void {
    clearTimeout(this.timer ?? undefined);
    this.timer = null;
    for (const [link, attempts] of this.context.membership.isClosed ? [] : this.forgettable) {
      if (link === null) this.participant.forget(attempts);
      else tell(link, 'forget', { attempts }, true);
    }
    this.forgettable = new Map();
  }
}
