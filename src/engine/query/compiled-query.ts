import type { Notice } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import type { ExecutionContext } from '../execution/execution-context.js';
import type { Task } from '../execution/task.js';
import type { ResultColumn } from '../session/connection.js';
import { compileQuery, type QueryCode, type ResultShape } from './compile/entry-points.js';
import type { Compilation, RunCounts } from './compile/program.js';
import { explainPlan } from './explain/explain-plan.js';
import { withinStack } from './logical/complexity.js';
import type { Plan } from './plan/plan.js';

/** A planned query. Its code is generated at its first run. Any number of runs may be under way at once. */
export class CompiledQuery {
  private code: QueryCode | undefined;

  constructor(
    readonly columns: readonly ResultColumn[],
    private readonly compilation: Compilation,
    private readonly plan: Plan,
    private readonly shape: ResultShape,
    private readonly notices: readonly Notice[],
  ) {}

  /** Each row is a new array. When `emit` returns true, the task yields PAGE_FULL. End it early with `return`. */
  run(context: ExecutionContext, emit: (row: Row) => boolean): Task {
    this.code ??= withinStack(() => compileQuery(this.compilation, this.plan, this.shape));
    for (const notice of this.notices) context.notice(notice);
    return this.code(context, emit);
  }

  /** With `analyze`, runs the query and drops its rows. */
  *explain(context: ExecutionContext, analyze: boolean): Task<string[]> {
    const { compilation, plan } = this;
    if (!analyze) return withinStack(() => explainPlan(plan, compilation, context));
    const counts = new Map<Plan, RunCounts>();
    const code = withinStack(() => compileQuery(compilation, plan, this.shape, counts));
    const startMs = performance.now();
    yield* code(context, () => false);
    const time = `Execution Time: ${(performance.now() - startMs).toFixed(3)} ms`;
    return [...withinStack(() => explainPlan(plan, compilation, context, counts)), time];
  }
}
