import { namesObjects } from '../../sql/types/catalog-types.js';
import type { Row } from '../../sql/types/value.js';
import type { ExecutionContext } from '../execution/execution-context.js';
import type { Task } from '../execution/task.js';
import type { ResultColumn } from '../session/connection.js';
import { needsContext } from './compile/data-values.js';
import { compileRowFunction, type RowCode } from './compile/entry-points.js';
import type { Compilation } from './compile/program.js';
import { hasSubquery } from './logical/analysis.js';
import type { Column } from './logical/column.js';
import { withinStack } from './logical/complexity.js';
import { isSubquery, type Scalar, someScalar } from './logical/scalar.js';

/** Expressions over rows that are held as arrays. Its code is generated at its first call. */
export interface RowFunction {
  /** Named as in a select list. */
  readonly columns: readonly ResultColumn[];
  readonly scalars: readonly Scalar[];
  /** Whether the result depends on the rows alone. */
  readonly immutable: boolean;
  /** Takes one row for each item of the scope, and gives a value for each expression. */
  readonly run: RowCode<Task<Row>>;
  /** The same without a task; null where a subquery may have to yield. */
  readonly direct: RowCode<Row> | null;
}

const WORDS_FOR_MOVING_TIMES = /now|today|tomorrow|yesterday/i;

function dependsOnMoreThanRows(scalar: Scalar): boolean {
  const hasTimeZone = [scalar, ...scalar.args].some(({ type }) => type.kind === 'timestamptz');
  if ([scalar, ...scalar.args].some(({ type }) => namesObjects(type))) return true;
  switch (scalar.kind) {
    case 'call':
      return scalar.overload.volatility !== 'immutable';
    case 'cast':
      return hasTimeZone && scalar.convert !== null;
    case 'literal':
      return hasTimeZone || (needsContext(scalar) && WORDS_FOR_MOVING_TIMES.test(scalar.text));
    default:
      return scalar.kind === 'parameter' || scalar.kind === 'outerRow' || isSubquery(scalar);
  }
}

function compiledAtFirstCall<Result>(compile: () => RowCode<unknown>): RowCode<Result> {
  let code: RowCode<unknown> | undefined;
  return (context: ExecutionContext, ...rows: Row[]): Result => {
    code ??= withinStack(compile);
    return code(context, ...rows) as Result;
  };
}

export function createRowFunction(
  columns: readonly ResultColumn[],
  compilation: Compilation,
  inputs: readonly (readonly Column[])[],
  scalars: readonly Scalar[],
): RowFunction {
  return {
    columns,
    scalars,
    immutable: !scalars.some((scalar) => someScalar(scalar, dependsOnMoreThanRows)),
    run: compiledAtFirstCall(() => compileRowFunction(compilation, inputs, scalars, true)),
    direct: scalars.some(hasSubquery)
      ? null
      : compiledAtFirstCall(() => compileRowFunction(compilation, inputs, scalars, false)),
  };
}
