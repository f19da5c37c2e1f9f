import type { PlanBody } from '../execution/plan.js';
import type { CompiledQuery } from '../query/statement-compiler.js';

export interface WritePlan extends PlanBody {
  /** The query that finds or makes the rows, for EXPLAIN. */
  readonly source: CompiledQuery | null;
}
