import { isInvariant, rejectsNulls, scalarTraitsOf, traitsOf } from '../logical/analysis.js';
import { tooComplex } from '../logical/complexity.js';
import type {
  BoundQuery,
  CommonTable,
  CommonTableNode,
  JoinNode,
  LimitNode,
  LogicalNode,
  Output,
  SortNode,
} from '../logical/logical-node.js';
import { reference, type Subquery } from '../logical/scalar.js';
import { COST, clampRows, likelyCount, sortCost, UNKNOWN_SOURCE_ROWS } from './estimates.js';
import { filterPlan, split } from './filter-plan.js';
import { joinGraphOf } from './join-graph.js';
import { JoinOrder } from './join-order.js';
import type { Network } from './network.js';
import type { Estimate, Plan } from './plan.js';
import { planAggregate } from './plan-aggregate.js';
import { pushPastAssignments, pushPastBarrier, pushPastBranching, pushPastKeys, renamed } from './push-down.js';
import { hashedPlan, planUnit } from './repeated-input.js';
import { type NodePlanner, ONCE, type Request } from './request.js';

const MAX_EXPLORING_STEPS = 2_000;
const MAX_STEPS = 30_000;
/** How often a correlated subquery, or the step of a recursion, is taken to run. */
const UNKNOWN_LOOPS = 1_000;
const REPEATEDLY: Request = { filters: [], loops: UNKNOWN_LOOPS };
const RECURSION_ROUNDS = 10;
/** A hash table that planning chooses freely takes about 3% of the budget at most, or has this few rows. */
const BUDGET_BYTES_PER_HASHED_ROW = 2048;
const MIN_HASHED_ROWS = 250_000;
const EXCESS_ROW_COST = 100;

function unordered(rows: number, cost: number): Estimate {
  return { rows: clampRows(rows), cost, single: false, ordered: false };
}

/** The estimate of a node that passes its input's rows on, in order. */
function passing({ rows, cost, single, ordered }: Plan, costPerRow = 0): Estimate {
  return { rows, cost: cost + rows * costPerRow, single, ordered };
}

/** Whether one run of the subquery serves the whole statement: its value is kept, or its rows are hashed. */
export function runsOnce(subquery: Subquery): boolean {
  return traitsOf(subquery.query.node).free.size === 0 && (subquery.kind === 'subquery' || subquery.operator === '=');
}

/** Chooses a physical plan for each query of one statement. */
export class Planner implements NodePlanner {
  private stepCount = 0;
  private readonly subplans = new Map<BoundQuery, Output<Plan>>();
  private readonly spooled = new Map<CommonTable, Output<Plan>>();

  isCalling = false;

  readonly maxHashedRows: number;
  readonly excessRowCost: number;

  /** Without a network, it plans for a single server. */
  constructor(
    private readonly network?: Network,
    budgetBytes = 0,
  ) {
    this.maxHashedRows = Math.max(MIN_HASHED_ROWS, budgetBytes / BUDGET_BYTES_PER_HASHED_ROW);
    // Each member makes the plan for itself, whatever its release, so a change to a cluster's costs needs a new LINK_VERSION.
    this.excessRowCost = network === undefined ? EXCESS_ROW_COST : 0;
  }

  get mayExplore(): boolean {
    return this.stepCount < MAX_EXPLORING_STEPS;
  }

  planQuery({ node, columns }: BoundQuery, request: Request = ONCE): Output<Plan> {
    return { node: this.plan(node, request), columns };
  }

  /** The plan of a subquery that is evaluated as part of an expression. The same object each time. */
  subplan(subquery: Subquery): Output<Plan> {
    const { query } = subquery;
    let plan = this.subplans.get(query);
    if (plan === undefined) {
      plan = this.calling(false, () => this.planQuery(query, runsOnce(subquery) ? ONCE : REPEATEDLY));
      this.subplans.set(query, plan);
    }
    return plan;
  }

  /** The plan of a correlated subquery that runs at the coordinator of a cluster. */
  calledSubplan({ query }: Subquery): Output<Plan> {
    return this.calling(true, () => this.planQuery(query, REPEATEDLY));
  }

  isCalled(node: LogicalNode): boolean {
    return this.isCalling && node.kind === 'scan' && this.network?.isRemote(node.table) === true;
  }

  planJoin(left: Plan, join: () => Plan): Plan {
    const { network, isCalling } = this;
    if (network === undefined) return join();
    const isLeftGathered = network.isGathered(left, isCalling);
    if (isLeftGathered || network.isLocal(left)) {
      const near = this.calling(false, join);
      if (network.isGathered(near, isCalling) || network.isLocal(near)) return near;
    }
    const far = this.calling(true, join);
    return { ...far, cost: far.cost + (isLeftGathered ? left.rows * COST.remoteRow : 0) };
  }

  private calling<T>(isCalling: boolean, step: () => T): T {
    const before = this.isCalling;
    this.isCalling = isCalling && this.network !== undefined;
    const result = step();
    this.isCalling = before;
    return result;
  }

  plan(node: LogicalNode, request: Request): Plan {
    if (++this.stepCount > MAX_STEPS) throw tooComplex(`it has more than ${MAX_STEPS} parts to plan`);
    const { units, predicates: all } = joinGraphOf(this, node, request.filters);
    const [invariants, predicates] = split(all, isInvariant);
    const plan =
      units.length > 1
        ? new JoinOrder(this, { units, predicates }, request).best()
        : planUnit(this, units[0].node, { ...request, filters: predicates }, false);
    return filterPlan(plan, invariants);
  }

  planOperator(node: LogicalNode, request: Request): Plan {
    const { filters, loops } = request;
    const unfiltered = { filters: [], loops };
    switch (node.kind) {
      case 'scan':
        return this.plan(node, request);
      case 'values': {
        const count = node.tuples.length;
        return filterPlan({ ...node, ...unordered(count, count), single: count <= 1 }, filters);
      }
      case 'function':
      case 'archiveScan':
      case 'workTable':
        return filterPlan({ ...node, ...unordered(UNKNOWN_SOURCE_ROWS, UNKNOWN_SOURCE_ROWS) }, filters);
      case 'commonTable':
        return this.planCommonTable(node, request);
      case 'join':
        return this.planFullJoin(node, request);
      case 'filter': {
        const [volatile, stable] = split([...node.conditions, ...filters], (filter) => scalarTraitsOf(filter).volatile);
        return filterPlan(this.plan(node.input, { ...request, filters: stable }), volatile);
      }
      case 'compute': {
        const [below, above] = pushPastAssignments(filters, node.assignments);
        const computesOrder = request.order?.some(({ key }) => node.assignments.some(({ column }) => column === key));
        const input = this.plan(node.input, { ...(computesOrder ? unfiltered : request), filters: below });
        return filterPlan({ ...node, input, ...passing(input) }, above);
      }
      case 'aggregate':
        return planAggregate(this, node, request);
      case 'window': {
        const [below, above] = pushPastKeys(filters, node, node.partitionBy);
        const input = this.plan(node.input, { filters: below, loops });
        return filterPlan({ ...node, input, ...unordered(input.rows, input.cost + sortCost(input.rows)) }, above);
      }
      case 'sort':
        return this.planSort(node, request, undefined);
      case 'limit': {
        if (!node.isBarrier) return filterPlan(this.planLimit(node, loops), filters);
        const [below, above] = pushPastBarrier(filters, node);
        return filterPlan(this.plan(node.input, above.length === 0 ? request : { filters: below, loops }), above);
      }
      case 'distinct': {
        const [below, above] = pushPastKeys(filters, node, node.keys);
        const input = this.plan(node.input, { ...request, filters: below });
        return filterPlan(input.single ? input : { ...node, input, ...passing(input, COST.hashProbe) }, above);
      }
      case 'append': {
        const [below, above] = pushPastBranching(filters);
        const inputs = node.inputs.map((input) =>
          this.planQuery(input, { filters: renamed(below, node.columns, input.columns), loops }),
        );
        const rows = inputs.reduce((sum, input) => sum + input.node.rows, 0);
        const cost = inputs.reduce((sum, input) => sum + input.node.cost, rows);
        return filterPlan({ ...node, inputs, ...unordered(rows, cost) }, above);
      }
      case 'setOperation': {
        const [below, above] = pushPastBranching(filters);
        const left = this.planQuery(node.left, { filters: below, loops });
        const right = this.planQuery(node.right, unfiltered);
        const cost = left.node.cost + right.node.cost + (left.node.rows + right.node.rows) * COST.hashInsert;
        return filterPlan({ ...node, left, right, ...unordered(left.node.rows, cost) }, above);
      }
      case 'recursion': {
        const first = this.planQuery(node.first, unfiltered);
        const step = this.calling(true, () => this.planQuery(node.step, REPEATEDLY));
        const rows = first.node.rows + step.node.rows * RECURSION_ROUNDS;
        const cost = first.node.cost + step.node.cost * RECURSION_ROUNDS;
        return filterPlan({ ...node, first, step, ...unordered(rows, cost) }, filters);
      }
      case 'lock': {
        const input = this.plan(node.input, { ...unfiltered, limit: request.limit });
        return filterPlan({ ...node, input, ...passing(input, COST.keyLookup), ordered: false }, filters);
      }
    }
  }

  /** `top` is the LIMIT right above, if it can be known before the sort. */
  private planSort(node: SortNode<LogicalNode>, request: Request, top: SortNode<Plan>['top']): Plan {
    const limit = request.order ? undefined : request.limit;
    const input = this.plan(node.input, { ...request, order: node.keys, limit });
    if (input.single) return { ...input, ordered: false };
    if (input.ordered) return { ...input, ordered: false, sortedBy: node.keys };
    return { ...node, input, top, ...unordered(input.rows, input.cost + sortCost(input.rows, limit)) };
  }

  private planLimit(node: LimitNode<LogicalNode>, loops: number): Plan {
    const { limit, offset, tieKeys } = node;
    const count = limit ? likelyCount(limit) : undefined;
    const request = { filters: [], loops, limit: count && count + (offset ? likelyCount(offset) : 0) };
    const top =
      limit && !tieKeys && isInvariant(limit) && (!offset || isInvariant(offset)) ? { limit, offset } : undefined;
    const input = node.input.kind === 'sort' ? this.planSort(node.input, request, top) : this.plan(node.input, request);
    const rows = clampRows(Math.min(input.rows, count ?? input.rows));
    const cost = input.kind === 'sort' ? input.cost : input.cost * Math.min(1, rows / input.rows);
    return { ...node, input, rows, cost, single: input.single, ordered: false };
  }

  private planFullJoin(node: JoinNode, request: Request): Plan {
    const { filters, loops } = request;
    const rejects = (side: LogicalNode): boolean =>
      filters.some((filter) => rejectsNulls(filter, traitsOf(side).defined));
    if (rejects(node.left)) return this.plan({ ...node, type: 'left' }, request);
    if (rejects(node.right)) return this.plan({ ...node, type: 'left', left: node.right, right: node.left }, request);
    const left = this.plan(node.left, { filters: [], loops });
    const input = this.plan(node.right, { filters: [], loops });
    const right = hashedPlan(input, traitsOf(node.right).defined, node.conditions, left.rows, false);
    const estimate = unordered(left.rows * Math.max(1, right.rows) + input.rows, left.cost + left.rows * right.cost);
    return filterPlan({ kind: 'fullJoin', left, right, ...estimate }, filters);
  }

  /** A WITH query that is read once, or that depends on an outer row, is planned in place like a view. */
  private planCommonTable({ table, columns }: CommonTableNode, request: Request): Plan {
    const { query, referenceCount, materialized } = table;
    const { free, volatile } = traitsOf(query.node);
    if (free.size > 0 || (referenceCount === 1 && !volatile && !materialized)) {
      const assignments = columns.map((column, at) => ({ column, value: reference(query.columns[at]) }));
      return this.planOperator({ kind: 'compute', input: query.node, assignments }, request);
    }
    const source = this.spooled.get(table) ?? this.planQuery(query);
    this.spooled.set(table, source);
    const estimate = unordered(source.node.rows, source.node.rows);
    return filterPlan({ kind: 'spool', table, source, columns, ...estimate }, request.filters);
  }
}
