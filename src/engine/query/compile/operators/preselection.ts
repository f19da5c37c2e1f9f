import type { Scalar } from '../../logical/scalar.js';
import type { TablePlan } from '../../plan/plan.js';
import { comparisonSource } from '../comparison-source.js';
import type { Frame } from '../frame.js';
import { isFloat, isNarrowInteger, isWideInteger } from '../operand.js';
import { valueSource } from '../scalar-source.js';

/** Tests for the row at `index` of `chunk`, which need `declarations` before their loop. A row must pass both. */
export interface Preselection {
  readonly declarations: string;
  /** It gives 0 or 1, which means nothing where a value is NULL. */
  readonly test: string;
  /** That no value is NULL. */
  readonly isKnown: string;
  /** How many of the scan's conditions these stand for. */
  readonly conditionCount: number;
}

function withoutIdleCasts(scalar: Scalar): Scalar {
  return scalar.kind === 'cast' && scalar.convert === null ? withoutIdleCasts(scalar.args[0]) : scalar;
}

/**
 * A scan's first conditions, as far as they compare a number column with a given value. They cannot fail, so they are
 * tested for a whole run of rows without a branch, which a processor would often guess wrongly.
 */
export function preselection(frame: Frame, plan: TablePlan, chunk: string, index: string): Preselection | undefined {
  const { program } = frame;
  const { scan, conditions } = plan;
  const { layout } = scan.table.store;
  const declarations: string[] = [];
  const tests: string[] = [];
  const nulls: string[] = [];
  for (const condition of conditions) {
    if (condition.kind !== 'compare') break;
    const { type } = condition.args[0];
    const [left, right] = condition.args.map(withoutIdleCasts);
    const position = left.kind === 'column' ? scan.columns.indexOf(left.column) : -1;
    const isGiven = right.kind === 'parameter' || right.kind === 'literal' || right.kind === 'constant';
    if (position < 0 || !isGiven || !(isNarrowInteger(type) || isWideInteger(type) || isFloat(type))) break;
    const given = program.name('given');
    const stored = layout.presentSource(position, chunk, index);
    declarations.push(`const ${given} = ${valueSource(frame, right)};`);
    tests.push(comparisonSource(program, condition.operator, type, stored, given));
    nulls.push(`${given} === null`, layout.isNullSource(position, chunk, index));
  }
  if (tests.length === 0) return undefined;
  return {
    declarations: declarations.join(' '),
    test: `(1 & ${tests.join(' & ')})`,
    isKnown: `!(${nulls.join(' || ')})`,
    conditionCount: tests.length,
  };
}
