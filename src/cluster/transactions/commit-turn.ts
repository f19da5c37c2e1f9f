import type { StatementScope } from '../../engine/execution/statement-scope.js';
import type { Task } from '../../engine/execution/task.js';

const lastTurns = new WeakMap<StatementScope, CommitTurn>();

/**
 * A commit's place among those of its connection. Pipelined writes prepare side by side, but each gets its stamp only
 * after the one before it has, or has failed. So no snapshot has one of them without the earlier ones.
 */
export class CommitTurn {
  private previous: CommitTurn | undefined;
  private isOver = false;
  private onOver: (() => void) | null = null;

  /** The server's own transactions have no scope, and no order. `pass` must be called, however the commit ends. */
  constructor(scope: StatementScope | null) {
    if (scope === null) return;
    this.previous = lastTurns.get(scope);
    lastTurns.set(scope, this);
  }

  *wait(): Task {
    const { previous } = this;
    if (previous === undefined || previous.isOver) return;
    yield new Promise<void>((resolve) => {
      previous.onOver = resolve;
    });
  }

  /** Lets the next commit go on, once the earlier ones have. Calling it again does nothing. */
  pass(): void {
    if (this.isOver) return;
    if (this.previous?.isOver === false) {
      this.previous.onOver = () => this.pass();
      return;
    }
    const { onOver } = this;
    this.isOver = true;
    this.previous = undefined;
    this.onOver = null;
    onOver?.();
  }
}
