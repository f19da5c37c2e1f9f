import type { Explain } from '../../sql/syntax/tree/session.js';
import { TEXT } from '../../sql/types/sql-type.js';
import { warnIgnored } from '../execution/notices.js';
import type { PlanBody } from '../execution/plan.js';
import { DISCARD } from '../execution/run-plan.js';
import { PAGE_FULL, type Task } from '../execution/task.js';
import type { WritePlan } from './write-plan.js';

function titleOf({ statement }: Explain): string | null {
  if (statement.kind === 'query') return null;
  const verb =
    statement.kind === 'update' ? 'Update' : statement.kind === 'delete' ? 'Delete' : statement.put ? 'Put' : 'Insert';
  return `${verb} on ${statement.table.name}`;
}

/** With ANALYZE the statement runs, and has its effects. The steps of a write are shown without measurements. */
export function planExplain(statement: Explain, inner: WritePlan): PlanBody {
  const { analyze, ignored } = statement;
  const title = titleOf(statement);
  return {
    command: 'EXPLAIN',
    columns: [{ name: 'QUERY PLAN', type: TEXT }],
    writtenTables: analyze ? inner.writtenTables : [],
    hasEffects: analyze && inner.hasEffects,
    *run(execution, emit): Task<number> {
      warnIgnored(execution, ignored);
      let lines = inner.source === null ? [] : yield* inner.source.explain(execution, analyze && title === null);
      if (title !== null) {
        const startMs = performance.now();
        const rowCount = analyze ? yield* inner.run(execution, DISCARD) : 0;
        const actual = analyze ? ` (actual rows=${rowCount} time=${(performance.now() - startMs).toFixed(3)} ms)` : '';
        lines = [title + actual, ...lines.map((line) => `  ${line}`)];
      }
      for (const line of lines) if (emit([line])) yield PAGE_FULL;
      return 0;
    },
  };
}
