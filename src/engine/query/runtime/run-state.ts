import type { ExecutionContext } from '../../execution/execution-context.js';

/** How many steps of any loop pass between two looks at the clock. */
const TICKS_PER_CHECK = 1024;

/** What the functions of one compiled query share while it runs. */
export class RunState {
  /** Loops count this down, and call `sliceIsOver` when it is negative. */
  ticks = TICKS_PER_CHECK;
  /** Things computed at most once, such as hash tables and the values of uncorrelated subqueries. */
  readonly slots: unknown[];

  constructor(
    readonly context: ExecutionContext,
    slotCount: number,
  ) {
    this.slots = [];
    for (let slot = 0; slot < slotCount; slot++) this.slots.push(undefined);
  }

  sliceIsOver(): boolean {
    this.ticks = TICKS_PER_CHECK;
    return this.context.sliceIsOver();
  }

  /** Empties a slot that holds something with resources, if it has been filled. */
  close(slot: number): void {
    (this.slots[slot] as { close(): void } | undefined)?.close();
    this.slots[slot] = undefined;
  }
}
