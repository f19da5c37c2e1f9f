import type { ExecutionContext } from '../../execution/execution-context.js';
import { readData } from '../compile/data-values.js';
import type { Compilation, RunCounts } from '../compile/program.js';
import type { Column } from '../logical/column.js';
import { type Subquery, subqueriesOf } from '../logical/scalar.js';
import { type FragmentLayout, type Plan, partsOf } from '../plan/plan.js';
import { runsOnce } from '../plan/planner.js';
import { describeAggregate, describeNode } from './describe-node.js';
import { describeScalar, type Naming } from './describe-scalar.js';
import { joinPlacement } from './join-placement.js';

const ARROW = '-> ';
/** Computed columns are spelled out where they are used, which nested views could multiply without end. */
const MAX_SPELLED_CHARS = 200;

class PlanPrinter {
  private readonly spellings = new Map<Column, string>();
  private readonly numbers = new Map<Subquery['query'], number>();
  private readonly printed = new Set<object>();
  private readonly naming: Naming;
  /** The fragment that is being printed, if any. */
  private fragment: FragmentLayout | undefined;

  constructor(
    readonly compilation: Compilation,
    context: ExecutionContext,
    private readonly counts: ReadonlyMap<Plan, RunCounts> | undefined,
  ) {
    this.naming = {
      column: (column) =>
        this.spellings.get(column) ?? (column.qualifier ? `${column.qualifier}.${column.name}` : column.name),
      subquery: ({ query }) => {
        if (!this.numbers.has(query)) this.numbers.set(query, this.numbers.size + 1);
        return `subquery ${this.numbers.get(query)}`;
      },
      literal: (literal) => readData([literal], compilation.literals, context)[0],
    };
  }

  /** The heading first, and all that belongs to it indented. A step that only computes columns is not shown. */
  lines(plan: Plan): string[] {
    const { inputs, scalars } = partsOf(plan);
    const given = plan.kind === 'gather' ? [...plan.fragment.given.keys()] : [];
    const givenLines = given.flatMap(subqueriesOf).flatMap((subquery) => this.subqueryLines(subquery));
    if (plan.kind === 'gather') this.fragment = plan.fragment;
    const children = inputs.map((input) => this.lines(input));
    if (plan.kind === 'gather') this.fragment = undefined;
    if (plan.kind === 'spool' && this.isFirstMention(plan.table)) children.push(this.lines(plan.source.node));
    if (plan.kind === 'aggregate')
      for (const call of plan.calls) this.spell(call.column, describeAggregate(call, this.naming));
    let own: string[];
    if (plan.kind === 'compute') {
      for (const { column, value } of plan.assignments) this.spell(column, describeScalar(value, this.naming));
      own = children[0];
    } else {
      const [heading, ...details] = describeNode(plan, this.naming);
      own = [
        `${heading}  ${this.figures(plan)}`,
        ...[...details, ['Placement', joinPlacement(plan, this.fragment !== undefined)]]
          .filter(([, text]) => text !== '')
          .map(([label, text]) => `  ${label}: ${text}`),
        ...children.flatMap((child) => indented(child, '  ')),
      ];
    }
    return [
      ...own,
      ...givenLines,
      ...scalars.flatMap(subqueriesOf).flatMap((subquery) => this.subqueryLines(subquery)),
    ];
  }

  private subqueryLines(subquery: Subquery): string[] {
    if (!this.isFirstMention(subquery.query)) return [];
    const heading = `  With ${this.naming.subquery(subquery)}, run ${runsOnce(subquery) ? 'once' : 'for each row'}:`;
    return [
      heading,
      ...indented(this.lines((this.fragment ?? this).compilation.planner.subplan(subquery).node), '    '),
    ];
  }

  private isFirstMention(item: object): boolean {
    return this.printed.size < this.printed.add(item).size;
  }

  private spell(column: Column, text: string): void {
    this.spellings.set(column, text.length > MAX_SPELLED_CHARS ? `${text.slice(0, MAX_SPELLED_CHARS)}…` : text);
  }

  private figures(plan: Plan): string {
    const estimate = `(rows=${Math.max(1, Math.round(plan.rows))})`;
    if (this.counts === undefined) return estimate;
    const { rows, loops } = this.counts.get(plan) ?? { rows: 0, loops: 0 };
    return `${estimate} ${loops === 0 ? '(never run)' : `(actual rows=${rows} loops=${loops})`}`;
  }
}

function indented(lines: readonly string[], margin: string): string[] {
  return lines.map((line, at) => margin + (at === 0 ? ARROW : ' '.repeat(ARROW.length)) + line);
}

/** The plan as lines of text. `counts` are those of a run, for EXPLAIN ANALYZE. */
export function explainPlan(
  plan: Plan,
  compilation: Compilation,
  context: ExecutionContext,
  counts?: ReadonlyMap<Plan, RunCounts>,
): string[] {
  return new PlanPrinter(compilation, context, counts).lines(plan);
}
