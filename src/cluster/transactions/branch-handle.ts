import { ask, type BodyOf, type ReplyOf, type Step, tell } from '../calls/methods.js';
import type { Link } from '../links/link.js';
import type { MemberContext } from '../member-context.js';
import type { Coordinator } from './coordinator.js';

export type StepMethod =
  'operate' | 'copy' | 'lockCatalog' | 'claimTables' | 'adopt' | 'prepare' | 'enterQueue' | 'acknowledgeBatch';

let lastBranchId = 0;

/** The coordinator's end of a transaction's work on another member. A rollback here is passed on to it. */
export class BranchHandle {
  readonly id = ++lastBranchId;
  /** How many of its steps have left something there that the commit depends on. */
  private keptCount = 0;
  private lastStep = 0;
  /** The first of the steps that have been rolled back here, and not yet there. */
  private undoneFrom = 0;
  private isEnded = false;

  constructor(
    private readonly context: MemberContext,
    private readonly coordinator: Coordinator,
    readonly link: Link,
  ) {}

  get isNeeded(): boolean {
    return this.keptCount > 0;
  }

  /** Runs a step there. Unless it `keeps` anything, the transaction can do without this branch afterwards. */
  async step<M extends StepMethod>(method: M, body: Omit<BodyOf<M>, keyof Step>, keeps = true): Promise<ReplyOf<M>> {
    const { id: transaction, session, transaction: own } = this.coordinator;
    this.flush();
    const step = ++this.lastStep;
    let isKept = keeps;
    const dismiss = (): void => {
      if (isKept) this.keptCount--;
      isKept = false;
    };
    if (keeps) {
      this.keptCount++;
      own.effects.push({
        undo: () => {
          dismiss();
          this.undoFrom(step);
        },
      });
    }
    const header: Step = {
      branch: this.id,
      step,
      opens: step === 1 ? { transaction, session } : undefined,
      lockTimeoutMs: session.lockTimeoutMs,
      revision: this.context.view.revision,
      catalogVersion: this.context.versions.current,
    };
    try {
      return await ask(this.link, method, Object.assign(header, body) as BodyOf<M>);
    } catch (error) {
      // A step that fails is undone there, and a lost link undoes them all.
      dismiss();
      throw error;
    }
  }

  /** Sends the rollback that is owed, if there is one. */
  flush(): void {
    if (this.undoneFrom !== 0 && !this.isEnded) tell(this.link, 'undo', { branch: this.id, fromStep: this.undoneFrom });
    this.undoneFrom = 0;
  }

  /** For a branch that ends there by itself, with its commit. */
  detach(): void {
    this.isEnded = true;
  }

  end(): void {
    if (!this.isEnded && this.lastStep > 0) tell(this.link, 'end', { branch: this.id });
    this.isEnded = true;
  }

  private undoFrom(step: number): void {
    if (this.undoneFrom === 0) queueMicrotask(() => this.flush());
    this.undoneFrom = step;
  }
}
