import type { Notice } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import type { RowWarmer } from '../../storage/table/row-warmer.js';
import type { ExecutionContext } from '../execution/execution-context.js';
import type { Task } from '../execution/task.js';
import type { ResultColumn } from '../session/connection.js';
import { compileQuery, type DirectCode, type QueryProgram, type ResultShape } from './compile/entry-points.js';
import type { Compilation, RunCounts } from './compile/program.js';
import { explainPlan } from './explain/explain-plan.js';
import { withinStack } from './logical/complexity.js';
import type { Plan } from './plan/plan.js';

/** A planned query. Its code is generated at its first run. Any number of runs may be under way at once. */
export class CompiledQuery {
  private code: QueryProgram | undefined;

  constructor(
    readonly columns: readonly ResultColumn[],
    private readonly compilation: Compilation,
    private readonly plan: Plan,
    private readonly shape: ResultShape,
    private readonly notices: readonly Notice[],
  ) {}

  /** It is certain to have at most one row. */
  get isSingle(): boolean {
    return this.plan.single;
  }

  /** Each row is a new array. When `emit` returns true, the task yields PAGE_FULL. End it early with `return`. */
  run(context: ExecutionContext, emit: (row: Row) => boolean): Task {
    const { run } = this.compiled();
    for (const notice of this.notices) context.notice(notice);
    return run(context, emit);
  }

  /** The same as `run` without a task; null unless the query has at most one row, never waits and raises no notice. */
  get direct(): DirectCode | null {
    return this.notices.length === 0 ? this.compiled().direct : null;
  }

  /** Once it has run, for the row that its parameters name. */
  get warmer(): RowWarmer | null {
    return this.code?.warmer ?? null;
  }

  /** With `analyze`, runs the query and drops its rows. */
  *explain(context: ExecutionContext, analyze: boolean): Task<string[]> {
    const { compilation, plan } = this;
    if (!analyze) return withinStack(() => explainPlan(plan, compilation, context));
    const counts = new Map<Plan, RunCounts>();
    const { run } = withinStack(() => compileQuery(compilation, plan, this.shape, counts));
    const startMs = performance.now();
    yield* run(context, () => false);
    const time = `Execution Time: ${(performance.now() - startMs).toFixed(3)} ms`;
    return [...withinStack(() => explainPlan(plan, compilation, context, counts)), time];
  }

  private compiled(): QueryProgram {
    this.code ??= withinStack(() => compileQuery(this.compilation, this.plan, this.shape));
    return this.code;
  }
}
