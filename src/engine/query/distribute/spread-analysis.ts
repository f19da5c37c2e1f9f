import { namesObjects } from '../../../sql/types/catalog-types.js';
import type { Table } from '../../catalog/relation.js';
import { isFloat } from '../compile/operand.js';
import { usesAny } from '../logical/analysis.js';
import type { Column } from '../logical/column.js';
import { type AggregateCall, collectsValues } from '../logical/logical-node.js';
import type { Scalar } from '../logical/scalar.js';
import { definedColumns, type Plan, type PlanOf, partsOf } from '../plan/plan.js';
import { type Planner, runsOnce } from '../plan/planner.js';
import { expressionNeeds } from './expression-needs.js';
import { conditionsOf, fullJoinSpread, joinSpread } from './join-spread.js';
import { hasCopiesOf, isReadFromAnyCopy } from './placement.js';
import type { Presences } from './presences.js';
import { afterAssignments, afterConditions, fixedKeys, isColocated, isDecidedBy } from './row-key.js';
import { ANYWHERE, including, isLocal, type Spread } from './spread.js';
import type { TableKeys } from './table-keys.js';

function dependsOnOrder({ name, args }: AggregateCall): boolean {
  return collectsValues(name) || (!['count', 'min', 'max'].includes(name) && args.some(({ type }) => isFloat(type)));
}

/** Whether an aggregate or window function would write the name of an object. */
function writesNames(plan: PlanOf<'aggregate' | 'window'>): boolean {
  return plan.calls.some(({ args }) => args.some(({ type }) => namesObjects(type)));
}

/** Finds the `Spread` of plans. Null means that one must run at the coordinator, though its inputs may not have to. */
export class SpreadAnalysis {
  private readonly known = new WeakMap<Plan, Spread | null>();

  constructor(
    private readonly planner: Pick<Planner, 'subplan'>,
    private readonly keys: TableKeys,
    private readonly presences: Presences,
  ) {}

  of(plan: Plan): Spread | null {
    let spread = this.known.get(plan);
    if (spread === undefined) {
      const rows = this.ofRows(plan);
      spread = rows && this.withExpressions(plan.sortedBy ? { ...rows, order: plan.sortedBy } : rows, plan);
      this.known.set(plan, spread);
    }
    return spread;
  }

  /** The spread of a plan that the coordinator cannot run by itself, with a home chosen if it had none. */
  remote(spread: Spread | null): (Spread & { readonly home: Table }) | null {
    if (spread === null || isLocal(spread)) return null;
    if (spread.home) return { ...spread, home: spread.home };
    const home = spread.tables.find((table) => hasCopiesOf(table, spread.tables)) as Table;
    return { ...spread, kind: 'split', home, keys: this.keys.of(home, []) };
  }

  /** Adds what the node's own expressions need to the spread of its rows. */
  withExpressions(rows: Spread, plan: Plan, scalars: readonly Scalar[] = partsOf(plan).scalars): Spread | null {
    if (scalars.length === 0) return rows;
    const own = definedColumns(plan);
    const needs = expressionNeeds(scalars, own);
    if (needs === null || (plan.kind === 'values' && needs.hoisted.length > 0)) return null;
    // An aggregate's arguments are evaluated for its input's rows.
    const keys = plan.kind === 'aggregate' ? (this.of(plan.input)?.keys ?? []) : rows.keys;
    let spread = including(rows, { ...ANYWHERE, hoisted: needs.hoisted });
    for (const subquery of needs.subqueries) {
      const inner = this.of(this.planner.subplan(subquery).node);
      if (spread === null || inner === null || inner.hoisted.some((scalar) => usesAny(scalar, own))) return null;
      if (inner.kind !== 'anywhere' && !isColocated(keys, inner.keys)) return null;
      spread = including(spread, { ...inner, buildsTable: inner.buildsTable || runsOnce(subquery) });
    }
    return spread;
  }

  private ofTable(table: Table, columns: readonly Column[]): Spread {
    const spread = { ...ANYWHERE, tables: [table] };
    if (isReadFromAnyCopy(table.definition)) return spread;
    return { ...spread, kind: 'split', home: table, keys: this.keys.of(table, columns) };
  }

  private ofRows(plan: Plan): Spread | null {
    switch (plan.kind) {
      case 'table': {
        const presence = this.presences.of(plan);
        const spread = this.ofTable(plan.scan.table, plan.scan.columns);
        return this.filtered({ ...spread, hoisted: presence ? [presence] : [] }, plan);
      }
      case 'archiveScan':
        return this.ofTable(plan.table, plan.columns);
      case 'values':
        return ANYWHERE;
      case 'function':
        return plan.needsOnlyArguments && !plan.args.some(({ type }) => namesObjects(type)) ? ANYWHERE : null;
      case 'join':
      case 'fullJoin': {
        const [left, right] = [this.of(plan.left), this.of(plan.right)];
        if (left === null || right === null) return null;
        return plan.kind === 'join' ? joinSpread(plan, left, right) : fullJoinSpread(plan, left, right);
      }
      case 'append':
      case 'setOperation': {
        const inputs = partsOf(plan).inputs.map((input) => this.of(input));
        return inputs.reduce(
          (all, input) => (all && input?.kind === 'anywhere' ? including(all, input) : null),
          ANYWHERE,
        );
      }
      case 'spool':
      case 'workTable':
      case 'recursion':
      case 'lock':
      case 'gather':
        return null;
      default: {
        const input = this.of(plan.input);
        return input && this.above(input, plan);
      }
    }
  }

  private filtered(input: Spread, plan: Plan): Spread {
    if (input.keys.length === 0) return input;
    return { ...input, keys: afterConditions(input.keys, conditionsOf(plan), definedColumns(plan)) };
  }

  /** For a node that must see all the rows that agree in the columns. Copies hold their rows in different orders. */
  private together(input: Spread, columns: readonly Column[], isOrderSensitive: boolean): Spread | null {
    if (input.kind === 'anywhere') return isOrderSensitive ? this.remote(input) : input;
    return isDecidedBy(input.keys, columns) ? input : null;
  }

  private above(
    input: Spread,
    plan: PlanOf<'filter' | 'hashed' | 'compute' | 'sort' | 'limit' | 'distinct' | 'window' | 'aggregate'>,
  ): Spread | null {
    switch (plan.kind) {
      case 'filter':
        return this.filtered(input, plan);
      case 'hashed':
        return { ...this.filtered(input, plan), order: undefined, buildsTable: true };
      case 'compute':
        return { ...input, keys: afterAssignments(input.keys, plan.assignments) };
      case 'sort':
        return { ...input, order: plan.keys };
      case 'limit':
        return this.together(input, [], true);
      case 'distinct':
        return this.together(input, plan.keys, input.order !== undefined);
      case 'window': {
        const spread = writesNames(plan) ? null : this.together(input, plan.partitionBy, true);
        return spread && { ...spread, order: undefined };
      }
      case 'aggregate': {
        const columns = [...plan.keys, ...plan.dependents];
        const spread = writesNames(plan) ? null : this.together(input, columns, plan.calls.some(dependsOnOrder));
        if (spread === null || plan.grouped || spread.kind === 'anywhere')
          return spread && { ...spread, order: undefined };
        return { ...spread, kind: 'pinned', keys: fixedKeys(spread.keys), order: undefined };
      }
    }
  }
}
