import type { Row } from '../../../sql/types/value.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import { PAGE_FULL, type Task } from '../../execution/task.js';
import type { Column } from '../logical/column.js';
import type { Scalar } from '../logical/scalar.js';
import type { FragmentLayout, Plan } from '../plan/plan.js';
import { RunState } from '../runtime/run-state.js';
import { Frame, type Writers } from './frame.js';
import { produce } from './operators/produce.js';
import { type Compilation, Program, type RunCounts } from './program.js';
import { RowShape } from './row-shape.js';
import { valueSource } from './scalar-source.js';
import { subqueryOperand } from './subquery-source.js';

/** A result row's items. A list of columns comes out as a row within the row. */
export type ResultShape = readonly (Column | readonly Column[])[];
export type QueryCode = (context: ExecutionContext, emit: (row: Row) => boolean) => Task;
export type FragmentCode = (context: ExecutionContext, emit: (row: Row) => boolean, outer: Row) => Task;
export type RowCode<Result> = (context: ExecutionContext, ...rows: Row[]) => Result;

const WRITERS: Writers = { produce, subquery: subqueryOperand };
/** A cheaper plan of one row reaches each expression about once. */
const MIN_COST_TO_KEEP_INVARIANTS = 12;

/** Wraps an entry point's body. `state` is the source of its `RunState`, which is made only if it is used. */
function withRunState(program: Program, body: string, state: string): string {
  if (!/\brun\b/.test(body)) return body;
  const closes = [...program.spools.values()].map(({ slot }) => `run.close(${slot});`).join(' ');
  return `const run = ${state};\n${closes === '' ? body : `try {\n${body}\n} finally { ${closes} }`}`;
}

/** The function takes the values of `outer` as an array, after its other arguments. */
function compilePlan(program: Program, plan: Plan, shape: ResultShape, outer: readonly Column[]): unknown {
  const frame = new Frame(program, WRITERS, !(plan.single && plan.cost < MIN_COST_TO_KEEP_INVARIANTS));
  const rowSource = (items: ResultShape): string =>
    `[${items.map((item) => ('type' in item ? frame.values([item])[0] : rowSource(item))).join(', ')}]`;
  const body = RowShape.of(outer).read(
    frame,
    (place) => `outer[${place}]`,
    () => frame.produce(plan, () => `if (emit(${rowSource(shape)})) yield ${PAGE_FULL};`),
  );
  const state = `new ${program.constant(RunState)}(context, ${program.slotCount})`;
  const parameters = ['context', 'emit', ...(outer.length > 0 ? ['outer'] : [])];
  return program.link(frame.finish(parameters, withRunState(program, body, state), true));
}

export function compileQuery(
  compilation: Compilation,
  plan: Plan,
  shape: ResultShape,
  counts?: Map<Plan, RunCounts>,
): QueryCode {
  return compilePlan(new Program(compilation, counts), plan, shape, []) as QueryCode;
}

export function compileFragment(
  { compilation, outer, given }: FragmentLayout,
  plan: Plan,
  shape: ResultShape,
  counts?: Map<Plan, RunCounts>,
): FragmentCode {
  const program = new Program(compilation, counts);
  program.given = given;
  return compilePlan(program, plan, shape, [...outer, ...given.values()]) as FragmentCode;
}

/**
 * Compiles expressions over rows that are passed as arrays, one for each list of `inputs`. The function is a
 * generator if `asTask`, which it must be where there are subqueries. What those keep lasts for the statement.
 */
export function compileRowFunction(
  compilation: Compilation,
  inputs: readonly (readonly Column[])[],
  scalars: readonly Scalar[],
  asTask: boolean,
): RowCode<unknown> {
  const program = new Program(compilation);
  const frame = new Frame(program, WRITERS, false);
  const rows = inputs.map(() => program.name('row'));
  const readFrom = (at: number): string =>
    at === inputs.length
      ? `return [${scalars.map((scalar) => valueSource(frame, scalar)).join(', ')}];`
      : RowShape.of(inputs[at]).read(
          frame,
          (place) => `${rows[at]}[${place}]`,
          () => readFrom(at + 1),
        );
  const body = readFrom(0);
  const states = new WeakMap<ExecutionContext, RunState>();
  const stateFor = (context: ExecutionContext): RunState => {
    let state = states.get(context);
    if (state === undefined) {
      state = new RunState(context, program.slotCount);
      states.set(context, state);
    }
    return state;
  };
  const source = withRunState(program, body, `${program.constant(stateFor)}(context)`);
  return program.link(frame.finish(['context', ...rows], source, asTask)) as RowCode<unknown>;
}
