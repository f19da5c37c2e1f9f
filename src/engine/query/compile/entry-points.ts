import type { Row } from '../../../sql/types/value.js';
import type { RowWarmer } from '../../../storage/table/row-warmer.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import { PAGE_FULL, type Task } from '../../execution/task.js';
import type { Column } from '../logical/column.js';
import type { Scalar } from '../logical/scalar.js';
import type { FragmentLayout, Plan } from '../plan/plan.js';
import { RunState } from '../runtime/run-state.js';
import { Frame, mayYield, type Writers } from './frame.js';
import { produce } from './operators/produce.js';
import { type Compilation, Program, type RunCounts } from './program.js';
import { RowShape } from './row-shape.js';
import { valueSource } from './scalar-source.js';
import { subqueryOperand } from './subquery-source.js';

/** A result row's items. A list of columns comes out as a row within the row. */
export type ResultShape = readonly (Column | readonly Column[])[];
export type QueryCode = (context: ExecutionContext, emit: (row: Row) => boolean) => Task;
/** The code of a query that has at most one row and never waits. Null if there is no row. */
export type DirectCode = (context: ExecutionContext) => Row | null;
export type FragmentCode = (context: ExecutionContext, emit: (row: Row) => boolean, outer: Row) => Task;
export type RowCode<Result> = (context: ExecutionContext, ...rows: Row[]) => Result;

export interface QueryProgram {
  readonly run: QueryCode;
  readonly direct: DirectCode | null;
  readonly warmer: RowWarmer | null;
}

const WRITERS: Writers = { produce, subquery: subqueryOperand };
/** A cheaper plan of one row reaches each expression about once. */
const MIN_COST_TO_KEEP_INVARIANTS = 12;

/** Wraps an entry point's body. `state` is the source of its `RunState`, which is made only if it is used. */
function withRunState(program: Program, body: string, state: string): string {
  if (!/\brun\b/.test(body)) return body;
  const closes = [...program.spools.values()].map(({ slot }) => `run.close(${slot});`).join(' ');
  return `const run = ${state};\n${closes === '' ? body : `try {\n${body}\n} finally { ${closes} }`}`;
}

interface WrittenPlan {
  readonly frame: Frame;
  readonly body: string;
  /** The source of a result row, and of the statement in `body` that emits it. */
  readonly row: string;
  readonly emission: string;
}

/** The body takes the values of `outer` from an array of that name. */
function writePlan(program: Program, plan: Plan, shape: ResultShape, outer: readonly Column[]): WrittenPlan {
  const frame = new Frame(program, WRITERS, !(plan.single && plan.cost < MIN_COST_TO_KEEP_INVARIANTS));
  const rowSource = (items: ResultShape): string =>
    `[${items.map((item) => ('type' in item ? frame.values([item])[0] : rowSource(item))).join(', ')}]`;
  let [row, emission] = ['', ''];
  const consume = (): string => {
    row = rowSource(shape);
    emission = `if (emit(${row})) yield ${PAGE_FULL};`;
    return emission;
  };
  const rows = RowShape.of(outer).read(
    frame,
    (place) => `outer[${place}]`,
    () => frame.produce(plan, consume),
  );
  const body = withRunState(program, rows, `new ${program.constant(RunState)}(context, ${program.slotCount})`);
  return { frame, body, row, emission };
}

/** Gives `direct` too where the query needs no task, since a generator costs more than a key look-up. */
export function compileQuery(
  compilation: Compilation,
  plan: Plan,
  shape: ResultShape,
  counts?: Map<Plan, RunCounts>,
): QueryProgram {
  const program = new Program(compilation, counts);
  const { frame, body, row, emission } = writePlan(program, plan, shape, []);
  const { warmer } = program;
  const parts = plan.single && emission !== '' ? body.split(emission) : [];
  if (parts.length !== 2 || parts.some(mayYield)) {
    return { run: program.link(frame.finish(['context', 'emit'], body, true)) as QueryCode, direct: null, warmer };
  }
  const source = `let result = null;\n${parts.join(`result = ${row};`)}\nreturn result;`;
  const direct = program.link(frame.finish(['context'], source, false)) as DirectCode;
  return { run: (context, emit) => emitOne(direct, context, emit), direct, warmer };
}

function* emitOne(direct: DirectCode, context: ExecutionContext, emit: (row: Row) => boolean): Task {
  const row = direct(context);
  if (row !== null && emit(row)) yield PAGE_FULL;
}

/** The function takes the values of the layout's `outer` and `given` as one array. */
export function compileFragment(
  { compilation, outer, given }: FragmentLayout,
  plan: Plan,
  shape: ResultShape,
  counts?: Map<Plan, RunCounts>,
): FragmentCode {
  const program = new Program(compilation, counts);
  program.given = given;
  const { frame, body } = writePlan(program, plan, shape, [...outer, ...given.values()]);
  return program.link(frame.finish(['context', 'emit', 'outer'], body, true)) as FragmentCode;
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
