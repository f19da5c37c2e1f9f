import type { Scalar } from '../../logical/scalar.js';
import type { TablePlan } from '../../plan/plan.js';
import { comparisonSource } from '../comparison-source.js';
import type { Frame } from '../frame.js';
import { isFloat, isNarrowInteger, isWideInteger } from '../operand.js';
import { valueSource } from '../scalar-source.js';

/** A test for the row at `index` of `chunk`, which needs `declarations` before its loop. It gives 0 or 1. */
export interface Preselection {
  readonly declarations: string;
  readonly test: string;
}

function withoutIdleCasts(scalar: Scalar): Scalar {
  return scalar.kind === 'cast' && scalar.convert === null ? withoutIdleCasts(scalar.args[0]) : scalar;
}

/**
 * A scan's first conditions, as far as they compare a number column with a given value. They cannot fail, so they are
 * tested for a whole run of rows without a branch, which a processor would often guess wrongly. A row that passes
 * must still meet the conditions themselves, which also see to NULLs.
 */
export function preselection(frame: Frame, plan: TablePlan, chunk: string, index: string): Preselection | undefined {
  const { program } = frame;
  const { scan, conditions } = plan;
  const declarations: string[] = [];
  const tests: string[] = [];
  for (const condition of conditions) {
    if (condition.kind !== 'compare') break;
    const { type } = condition.args[0];
    const [left, right] = condition.args.map(withoutIdleCasts);
    const position = left.kind === 'column' ? scan.columns.indexOf(left.column) : -1;
    const isGiven = right.kind === 'parameter' || right.kind === 'literal' || right.kind === 'constant';
    if (position < 0 || !isGiven || !(isNarrowInteger(type) || isWideInteger(type) || isFloat(type))) break;
    const given = program.name('given');
    const stored = scan.table.store.layout.presentSource(position, chunk, index);
    declarations.push(`const ${given} = ${valueSource(frame, right)};`);
    tests.push(comparisonSource(program, condition.operator, type, stored, given));
  }
  return tests.length === 0 ? undefined : { declarations: declarations.join(' '), test: `(1 & ${tests.join(' & ')})` };
}
