import type { Task } from '../../engine/execution/task.js';
import type { TaskRunner } from '../../engine/execution/task-runner.js';
import { SqlError } from '../../sql/sql-error.js';
import { isReroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import type { Placement } from '../placement/placement.js';
import { runTask } from '../run-task.js';

const RETRY_MS = 400;
/** A failure that the operator must mend, such as a lack of memory, is not met again for this long. */
const FAULT_RETRY_MS = 5000;
/** New work, and a lease that is valid again, are announced by `changed`. */
const IDLE_MS = 5000;

/** Runs one kind of background work on the placements that have changed, one at a time, until each has none left. */
export class PlacementWorker {
  /** By id, when each is due. */
  private readonly dueMs = new Map<number, number>();
  private running: Promise<void> = Promise.resolve();
  private isStopped = false;

  /** `step` returns whether it found work. */
  constructor(
    private readonly context: MemberContext,
    private readonly runner: TaskRunner,
    private readonly step: (placement: Placement) => Task<boolean>,
  ) {}

  noteChange(ids: Iterable<number>): void {
    for (const id of ids) if (!this.dueMs.has(id)) this.dueMs.set(id, 0);
  }

  start(): void {
    this.running = this.run();
  }

  /** Stops the work that is under way. It is taken up again. */
  interrupt(): void {
    this.runner.interrupt(new SqlError('40001', 'the member has left the cluster'));
  }

  stop(): Promise<void> {
    this.isStopped = true;
    this.interrupt();
    this.context.changed.fire();
    return this.running;
  }

  private async run(): Promise<void> {
    const { view, membership, changed } = this.context;
    while (!this.isStopped) {
      const nowMs = performance.now();
      const due = membership.isServing ? [...this.dueMs].filter(([, dueMs]) => dueMs <= nowMs) : [];
      if (due.length === 0) await changed.next(this.dueMs.size === 0 ? IDLE_MS : RETRY_MS / 2);
      for (const [id] of due) {
        const placement = view.placements.get(id);
        if (this.isStopped || !membership.isServing) break;
        this.dueMs.delete(id);
        if (placement !== undefined) await this.work(placement);
      }
    }
  }

  private async work(placement: Placement): Promise<void> {
    const { services, explain, view, changed } = this.context;
    try {
      if (!(await runTask(this.step(placement), this.runner))) return;
      this.noteChange([placement.id]);
      if (view.placements.get(placement.id) === placement) await changed.next();
    } catch (error) {
      const isPassing = isReroute(error) || /^(40|55|57|72)/.test(explain(error).code);
      if (!isPassing)
        services.log.warn({ placement: placement.id }, `cannot move buckets: ${(error as Error).message}`);
      this.dueMs.set(placement.id, performance.now() + (isPassing ? RETRY_MS : FAULT_RETRY_MS));
    }
  }
}
