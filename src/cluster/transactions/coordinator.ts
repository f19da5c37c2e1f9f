import type { Catalog } from '../../engine/catalog/catalog.js';
import type { StatementScope } from '../../engine/execution/statement-scope.js';
import type { Task } from '../../engine/execution/task.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { SessionFacts } from '../calls/methods.js';
import { interrupted } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { BranchHandle } from './branch-handle.js';

/** A client's transaction, on the member that the client talks to. Its work on this member is the transaction's own. */
export class Coordinator {
  readonly id: string;
  readonly branches = new Map<number, BranchHandle>();
  /** The session of its latest statement. */
  session: SessionFacts;
  /** Its client's, once it has written. */
  scope: StatementScope | null = null;
  /** It has written to a table of which members read their own copies. */
  hasReplicatedWrites = false;
  /** By member, how many of its logged changes have been shown to that member's copies of such tables. */
  readonly shownCounts = new Map<number, number>();
  /** It holds the catalog's lock on every member. */
  hasCatalogLock = false;
  /** The catalog that the other members' branches have, if it is not the committed one. */
  publishedCatalog: Catalog | null = null;
  private readonly incarnation: number;

  constructor(
    private readonly context: MemberContext,
    readonly transaction: Transaction,
  ) {
    const { startMicros, id } = transaction;
    this.incarnation = context.membership.incarnation;
    this.id = `${startMicros}.${this.incarnation}.${id}`;
    this.session = { user: 'app', database: 'gridd', timeZone: 'UTC', lockTimeoutMs: 0, startMicros };
  }

  /** Throws 40001 if a member that has some of its work has gone, or has lost it with its link. */
  checkIntact(): void {
    const { membership, view } = this.context;
    if (membership.incarnation !== this.incarnation) throw interrupted('its member lost touch with the others');
    for (const [member, branch] of this.branches) {
      if (branch.isNeeded && !branch.link.isOpen)
        throw interrupted(`${view.nameOf(member)}, which had some of its work, is out of reach`);
    }
  }

  /** The branch whose changes a read on the member must see, if there is one. */
  branchForRead(member: number): BranchHandle | undefined {
    const branch = this.branches.get(member);
    if (branch === undefined || !branch.isNeeded) return undefined;
    this.checkIntact();
    branch.flush();
    return branch;
  }

  /** Opens one if need be. Throws `LinkLost` if the member cannot be reached. */
  *branchOn(member: number): Task<BranchHandle> {
    const known = this.branches.get(member);
    if (known !== undefined && (known.link.isOpen || known.isNeeded)) return known;
    const branch = new BranchHandle(this.context, this, yield* this.context.peers.linkTo(member));
    this.branches.set(member, branch);
    const end = (): void => {
      if (this.branches.get(member) === branch) this.branches.delete(member);
      branch.end();
    };
    this.transaction.effects.push({ commit: end, undo: end });
    return branch;
  }

  /** Sets one of its fields, until a rollback. */
  set<Field extends 'hasCatalogLock' | 'publishedCatalog'>(field: Field, value: this[Field]): void {
    const old = this[field];
    this[field] = value;
    this.transaction.effects.push({
      undo: () => {
        this[field] = old;
      },
    });
  }
}
