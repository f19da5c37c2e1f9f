import type { Catalog } from '../../catalog/catalog.js';
import type { Table } from '../../catalog/relation.js';
import type { DistributedPlan, PlanRecipe } from '../../cluster/fragment.js';
import type { LiftedLiterals } from '../bind/lifted-literals.js';
import type { Compilation } from '../compile/program.js';
import { isInvariant } from '../logical/analysis.js';
import type { BoundQuery, CommonTable, LogicalNode, Output, SortKey } from '../logical/logical-node.js';
import { type Scalar, type Subquery, subqueriesOf, withoutRelabeling } from '../logical/scalar.js';
import { filterPlan, split } from '../plan/filter-plan.js';
import { definedColumns, type GatherPlan, type Plan, type PlanOf, partsOf } from '../plan/plan.js';
import { Planner, runsOnce } from '../plan/planner.js';
import { ONCE } from '../plan/request.js';
import { expressionNeeds } from './expression-needs.js';
import { inTwoSteps } from './partial-aggregate.js';
import { partialLimit } from './partial-limit.js';
import { isOnEveryMember } from './placement.js';
import { PlanFragment } from './plan-fragment.js';
import { isBucketedByPrimaryKey, Presences } from './presences.js';
import { isDecidedBy, routeOf } from './row-key.js';
import { isLocal, type Spread } from './spread.js';
import { SpreadAnalysis } from './spread-analysis.js';
import { type ExpressionCompiler, TableKeys } from './table-keys.js';

/** What the steps at the coordinator want of a plan below them. */
interface Demand {
  /** It may run more than once in the statement. */
  readonly isRepeated: boolean;
  /** The order of an index, which the planner relies on. */
  readonly order?: readonly SortKey[];
  /** A limit that each of the plan's rows counts towards. */
  readonly limit?: PlanOf<'limit'>;
}

type RemoteSpread = Spread & { readonly home: Table };

/**
 * Plans one statement for a cluster: the largest parts that can run where their rows are become fragments, each
 * under a gather. All is planned before the statement runs, in a fixed order, so every member finds the same fragments.
 */
export class Distributor implements DistributedPlan {
  readonly fragments: PlanFragment[] = [];
  readonly localTables: Table[] = [];
  /** For the code that runs at the coordinator. */
  readonly compilation: Compilation;
  private readonly gathers: GatherPlan[] = [];
  private hasRepeatedCalls = false;
  private readonly planner: Planner;
  private readonly spreads: SpreadAnalysis;
  private readonly memberCompilation: Compilation;
  private readonly subplans = new Map<BoundQuery, Output<Plan>>();
  private readonly spools = new Map<CommonTable, Output<Plan>>();

  constructor(
    readonly recipe: PlanRecipe,
    catalog: Catalog,
    literals: LiftedLiterals,
    compileExpression: ExpressionCompiler,
  ) {
    const [keys, presences] = [new TableKeys(catalog, literals, compileExpression), new Presences()];
    this.planner = new Planner({
      isRemote: (table) => !isOnEveryMember(table),
      isGathered: (plan, isRepeated) => this.fragmentSpread(plan, isRepeated) !== null,
      isLocal: (plan) => this.isLocal(plan),
    });
    this.spreads = new SpreadAnalysis(this.planner, keys, presences);
    const cluster: Compilation['cluster'] = {
      rowBuckets: (table) => keys.rowBuckets(table),
      isBucketedByPrimaryKey: ({ definition }) => isBucketedByPrimaryKey(definition),
      presenceOf: (plan) => presences.of(plan),
    };
    this.memberCompilation = { planner: this.planner, literals, cluster };
    this.compilation = { planner: this, literals, cluster };
  }

  /** The one gather of a plan that is one call. */
  get onlyGather(): GatherPlan | undefined {
    return this.isOneCall ? this.gathers[0] : undefined;
  }

  get isOneCall(): boolean {
    const { gathers } = this;
    if (this.localTables.length > 0 || this.hasRepeatedCalls || gathers.length > 1) return false;
    return gathers.every(({ route }) => route !== undefined && !route.isList && !route.mayFail);
  }

  plan(node: LogicalNode): Plan {
    return this.place(this.planner.plan(node, ONCE), { isRepeated: false });
  }

  /** Plans the subqueries of expressions that the coordinator evaluates. */
  planExpressions(scalars: readonly Scalar[]): void {
    for (const subquery of scalars.flatMap(subqueriesOf)) this.subplan(subquery);
  }

  subplan(subquery: Subquery): Output<Plan> {
    let output = this.subplans.get(subquery.query);
    if (output === undefined) {
      const isRepeated = !runsOnce(subquery);
      const near = this.planner.subplan(subquery);
      const { node, columns } = isRepeated && !this.isLocal(near.node) ? this.planner.calledSubplan(subquery) : near;
      const gatherCount = this.gathers.length;
      output = { node: this.place(node, { isRepeated }), columns };
      // Even one that runs once does so for each place where its code is written.
      this.hasRepeatedCalls ||= this.gathers.length > gatherCount;
      this.subplans.set(subquery.query, output);
    }
    return output;
  }

  private isLocal(plan: Plan): boolean {
    const spread = this.spreads.of(plan);
    return spread !== null && isLocal(spread);
  }

  /** Null unless the plan can be a fragment. */
  private fragmentSpread(plan: Plan, isRepeated: boolean, found = this.spreads.of(plan)): RemoteSpread | null {
    const spread = this.spreads.remote(found);
    if (spread === null || (isRepeated && spread.buildsTable)) return null;
    return spread.kind === 'pinned' && routeOf(spread.keys)?.mayFail ? null : spread;
  }

  private gather(plan: Plan, spread: RemoteSpread, { isRepeated, order, limit }: Demand): Plan {
    const limited = limit ? partialLimit(plan, limit) : plan;
    const limitedSpread = limited === plan ? null : this.spreads.withExpressions(spread, limited);
    const input = limitedSpread ? limited : plan;
    const needs = { ...(limitedSpread ?? spread), home: spread.home };
    this.planExpressions(needs.hoisted);
    const fragment = new PlanFragment(this.fragments.length, this, this.memberCompilation, input, needs);
    this.fragments.push(fragment);
    const route = routeOf(spread.keys);
    const isOneSource = plan.single || (route !== undefined && !route.isList && !route.mayFail);
    const own = definedColumns(plan);
    const mergeKeys = isOneSource ? [] : (spread.order ?? order ?? []).filter(({ key }) => own.has(key));
    const { rows, cost, single, ordered } = input;
    const gather: Plan & GatherPlan = {
      kind: 'gather',
      input,
      fragment,
      route,
      order: mergeKeys,
      rows,
      cost,
      single,
      ordered,
    };
    this.gathers.push(gather);
    this.hasRepeatedCalls ||= isRepeated;
    return gather;
  }

  private place(plan: Plan, above: Demand): Plan {
    const demand = plan.sortedBy ? { ...above, order: plan.sortedBy } : above;
    // A condition that is the same for every row may save the call.
    const staysHere = plan.kind === 'hashed' || (plan.kind === 'filter' && plan.conditions.every(isInvariant));
    const spread = staysHere ? null : this.fragmentSpread(plan, demand.isRepeated);
    if (spread !== null) return this.gather(plan, spread, demand);
    const placed = this.placeInputs(plan, demand);
    this.planExpressions(partsOf(placed).scalars);
    return placed;
  }

  /** The node runs at the coordinator, though members may do a first part of its work. */
  private placeInputs(plan: Plan, demand: Demand): Plan {
    const { isRepeated, order, limit } = demand;
    const plain = (input: Plan): Plan => this.place(input, { isRepeated });
    const output = ({ node, columns }: Output<Plan>, wanted: Demand = { isRepeated }): Output<Plan> => ({
      node: this.place(node, wanted),
      columns,
    });
    switch (plan.kind) {
      case 'table':
        return isOnEveryMember(plan.scan.table) ? this.local(plan, plan.scan.table) : this.placeTable(plan, demand);
      case 'archiveScan':
        return this.local(plan, plan.table);
      case 'values':
      case 'function':
      case 'workTable':
      case 'gather':
        return plan;
      case 'spool': {
        const source = this.spools.get(plan.table) ?? output(plan.source, { isRepeated: false });
        this.spools.set(plan.table, source);
        return { ...plan, source };
      }
      case 'filter':
        return this.placeFilter(plan, demand);
      case 'compute':
        return { ...plan, input: this.place(plan.input, demand) };
      case 'limit':
        return { ...plan, input: this.place(plan.input, { isRepeated, limit: plan }) };
      case 'distinct': {
        const spread = this.fragmentSpread(plan.input, isRepeated);
        if (spread === null) return { ...plan, input: this.place(plan.input, { isRepeated, order }) };
        return { ...plan, input: this.gather(plan, spread, demand) };
      }
      case 'aggregate':
        return this.placeInTwoSteps(plan, isRepeated) ?? { ...plan, input: plain(plan.input) };
      case 'sort':
      case 'window':
      case 'lock':
        return { ...plan, input: plain(plan.input) };
      case 'hashed':
        return { ...plan, input: this.place(plan.input, { isRepeated: isRepeated && !plan.shared }) };
      case 'join': {
        const keepsLeft = plan.type === 'left' && limit?.tieKeys === undefined;
        const left = this.place(plan.left, { isRepeated, order, limit: keepsLeft ? limit : undefined });
        return { ...plan, left, right: this.place(plan.right, { isRepeated: isRepeated || !plan.left.single }) };
      }
      case 'fullJoin':
        return { ...plan, left: plain(plan.left), right: plain(plan.right) as PlanOf<'hashed'> };
      case 'append':
        return { ...plan, inputs: plan.inputs.map((input) => output(input, { isRepeated, limit })) };
      case 'setOperation':
        return { ...plan, left: output(plan.left), right: output(plan.right) };
      case 'recursion':
        return { ...plan, first: output(plan.first), step: output(plan.step, { isRepeated: true }) };
    }
  }

  private local(plan: Plan, table: Table): Plan {
    if (!this.localTables.includes(table)) this.localTables.push(table);
    return plan;
  }

  /** Some of its conditions need the coordinator. Those of an index never do, since their values can be sent. */
  private placeTable(plan: PlanOf<'table'>, { isRepeated, order }: Demand): Plan {
    const own = definedColumns(plan);
    const [conditions, rest] = split(plan.conditions, (condition) => expressionNeeds([condition], own) !== null);
    const table = { ...plan, conditions };
    const spread = this.fragmentSpread(table, isRepeated) as RemoteSpread;
    return filterPlan(this.gather(table, spread, { isRepeated, order }), rest);
  }

  /** Members test the first conditions, as far as they can. */
  private placeFilter(plan: PlanOf<'filter'>, demand: Demand): Plan {
    const { input, conditions } = plan;
    if (conditions.every(isInvariant)) return { ...plan, input: this.place(input, demand) };
    const { isRepeated, order } = demand;
    const stays = (condition: Scalar): boolean =>
      this.fragmentSpread(filterPlan(input, [condition]), isRepeated) === null;
    const count = Math.max(0, conditions.findIndex(stays));
    const below = this.place(filterPlan(input, conditions.slice(0, count)), { isRepeated, order });
    return { ...plan, input: below, conditions: conditions.slice(count) };
  }

  private placeInTwoSteps(plan: PlanOf<'aggregate'>, isRepeated: boolean): Plan | undefined {
    const rows = this.fragmentSpread(plan.input, isRepeated);
    // The order of a sorted input decides how floats are rounded, and which of equal values is kept.
    if (rows === null || rows.order !== undefined) return undefined;
    const steps = inTwoSteps(plan, (value) => {
      const inner = withoutRelabeling(value);
      return inner.kind === 'column' && inner.type.kind === value.type.kind && isDecidedBy(rows.keys, [inner.column]);
    });
    const spread = steps && this.fragmentSpread(plan, isRepeated, this.spreads.withExpressions(rows, plan));
    return steps && spread ? steps.finish(this.gather(steps.partial, spread, { isRepeated })) : undefined;
  }
}
