import { UNKNOWN } from '../../../sql/types/sql-type.js';
import type { Row } from '../../../sql/types/value.js';
import type { Table } from '../../catalog/relation.js';
import type { DistributedPlan, Fragment } from '../../cluster/fragment.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import type { Task } from '../../execution/task.js';
import { compileFragment, type FragmentCode } from '../compile/entry-points.js';
import type { Compilation, RunCounts } from '../compile/program.js';
import type { Column } from '../logical/column.js';
import { withinStack } from '../logical/complexity.js';
import { isSubquery, type Scalar } from '../logical/scalar.js';
import { definedColumns, type FragmentLayout, type Plan, partsOf } from '../plan/plan.js';
import { COUNTED } from '../runtime/gathered-rows.js';
import type { Spread } from './spread.js';

/** A counted run reports before its first row, at its end, and this often between, since it may be cut short. */
const ROWS_PER_REPORT = 64;

/** A plan that members run for a gather. Its code is generated at its first run there. */
export class PlanFragment implements Fragment, FragmentLayout {
  readonly table: Table;
  readonly tables: readonly Table[];
  readonly columns: readonly Column[];
  readonly outer: readonly Column[];
  readonly given: ReadonlyMap<Scalar, Column>;
  readonly steps: Plan[] = [];
  /** By the columns that are wanted, of which a statement's code has a fixed few lists. */
  private readonly codes = new Map<string, FragmentCode>();

  constructor(
    readonly id: number,
    readonly plan: DistributedPlan,
    readonly compilation: Compilation,
    private readonly root: Plan,
    { home, tables, hoisted }: Spread & { readonly home: Table },
  ) {
    this.table = home;
    this.tables = tables;
    this.given = new Map(hoisted.map((scalar) => [scalar, { name: 'given', type: UNKNOWN }]));
    this.columns = [...definedColumns(root)];
    const used = new Set<Column>();
    this.walk(root, used);
    for (const step of this.steps) for (const column of partsOf(step).columns) used.delete(column);
    this.outer = [...used];
  }

  run(context: ExecutionContext, outer: Row, columns: readonly number[], emit: (row: Row) => boolean): Task {
    if (columns.at(-1) === COUNTED) return this.runCounted(context, outer, columns.slice(0, -1), emit);
    const key = columns.join();
    let code = this.codes.get(key);
    if (code === undefined) {
      code = this.compile(columns, undefined);
      this.codes.set(key, code);
    }
    return code(context, emit, outer);
  }

  private compile(columns: readonly number[], counts: Map<Plan, RunCounts> | undefined): FragmentCode {
    const shape = columns.map((at) => this.columns[at]);
    return withinStack(() => compileFragment(this, this.root, shape, counts));
  }

  private *runCounted(
    context: ExecutionContext,
    outer: Row,
    columns: readonly number[],
    emit: (row: Row) => boolean,
  ): Task {
    const counts = new Map<Plan, RunCounts>();
    const report = (): boolean => {
      const figures = this.steps.flatMap((step) => [counts.get(step)?.loops ?? 0, counts.get(step)?.rows ?? 0]);
      return emit([...columns.map(() => null), figures]);
    };
    let rowCount = 0;
    const emitCounted = (row: Row): boolean => {
      const isFull = rowCount++ % ROWS_PER_REPORT === 0 && report();
      return emit(row) || isFull;
    };
    yield* this.compile(columns, counts)(context, emitCounted, outer);
    report();
  }

  /** Lists the steps, those of subqueries too, and the columns that their expressions use. */
  private walk(plan: Plan, used: Set<Column>): void {
    if (this.steps.includes(plan)) return;
    this.steps.push(plan);
    const { inputs, scalars } = partsOf(plan);
    const visit = (scalar: Scalar): void => {
      if (this.given.has(scalar)) return;
      for (const arg of scalar.args) visit(arg);
      if (scalar.kind === 'column') used.add(scalar.column);
      else if (scalar.kind === 'let') used.delete(scalar.column);
      else if (isSubquery(scalar)) this.walk(this.compilation.planner.subplan(scalar).node, used);
    };
    for (const input of inputs) this.walk(input, used);
    for (const scalar of scalars) visit(scalar);
  }
}
