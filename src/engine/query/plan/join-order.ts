import { scalarTraitsOf, traitsOf } from '../logical/analysis.js';
import type { Column } from '../logical/column.js';
import type { Scalar } from '../logical/scalar.js';
import { clampRows } from './estimates.js';
import { filterPlan } from './filter-plan.js';
import type { JoinGraph, Unit } from './join-graph.js';
import type { Plan } from './plan.js';
import { planUnit } from './repeated-input.js';
import { cheapest, type NodePlanner, type Request } from './request.js';

/** Up to this many units, each is tried as the first. */
const MAX_UNITS_FOR_ALL_STARTS = 8;
const SEMI_JOIN_SELECTIVITY = 0.5;
/** What a joined row is expected to cost in the joins that follow. */
const LATER_COST_PER_ROW = 10;

interface Predicate {
  readonly condition: Scalar;
  readonly uses: readonly Vertex[];
}

interface Vertex {
  readonly unit: Unit;
  /** The units that must come before it. */
  readonly needs: Vertex[];
  readonly predicates: Predicate[];
  isLateral: boolean;
}

/** Builds left-deep plans greedily: after a first unit, always the join that is cheapest and leaves fewest rows. */
export class JoinOrder {
  private readonly vertices: Vertex[];
  /** Predicates that use no unit. They are checked at the first. */
  private readonly constants: Scalar[] = [];

  constructor(
    private readonly planner: NodePlanner,
    graph: JoinGraph,
    private readonly request: Request,
  ) {
    this.vertices = graph.units.map((unit) => ({ unit, needs: [], predicates: [], isLateral: false }));
    const owners = new Map<Column, Vertex>();
    for (const vertex of this.vertices) {
      for (const column of traitsOf(vertex.unit.node).defined) owners.set(column, vertex);
    }
    const ownersOf = (columns: Iterable<Column>): Vertex[] => [
      ...new Set([...columns].flatMap((column) => owners.get(column) ?? [])),
    ];
    for (const vertex of this.vertices) {
      const { node, conditions } = vertex.unit;
      const lateral = ownersOf(traitsOf(node).free);
      const matched = ownersOf(conditions.flatMap((condition) => [...scalarTraitsOf(condition).free]));
      vertex.isLateral = lateral.length > 0;
      vertex.needs.push(...lateral, ...matched.filter((other) => other !== vertex));
    }
    for (const condition of graph.predicates) {
      const uses = ownersOf(scalarTraitsOf(condition).free);
      if (uses.length === 0) this.constants.push(condition);
      for (const vertex of uses) vertex.predicates.push({ condition, uses });
    }
  }

  best(): Plan {
    const starts = this.vertices
      .filter(({ unit, needs }) => unit.type === 'inner' && needs.length === 0)
      .map((vertex) => ({ vertex, plan: this.planFirst(vertex) }));
    const triesAll = this.vertices.length <= MAX_UNITS_FOR_ALL_STARTS && this.planner.mayExplore;
    const tried = triesAll ? starts : starts.sort((a, b) => a.plan.rows - b.plan.rows).slice(0, 1);
    return cheapest(
      tried.map(({ vertex, plan }) => this.complete(vertex, plan)),
      this.request,
    );
  }

  /** The predicates that can be checked once the vertex joins those that are placed. */
  private conditionsAt(vertex: Vertex, placed: ReadonlySet<Vertex>): Scalar[] {
    return vertex.predicates
      .filter(({ uses }) => uses.every((used) => used === vertex || placed.has(used)))
      .map(({ condition }) => condition);
  }

  private planFirst(vertex: Vertex): Plan {
    const { node } = vertex.unit;
    const { loops, order, limit } = this.request;
    const filters = this.constants.concat(this.conditionsAt(vertex, new Set()));
    const hasOrder = order?.every(({ key }) => traitsOf(node).defined.has(key));
    return planUnit(this.planner, node, hasOrder ? { filters, loops, order, limit } : { filters, loops }, false);
  }

  private complete(first: Vertex, firstPlan: Plan): Plan {
    const placed = new Set([first]);
    let plan = firstPlan;
    while (placed.size < this.vertices.length) {
      const ready = this.vertices.filter((next) => !placed.has(next) && next.needs.every((need) => placed.has(need)));
      const connected = ready.filter(
        ({ needs, predicates }) =>
          needs.length > 0 ||
          predicates.some(({ uses }) => uses.length > 1 && uses.filter((used) => !placed.has(used)).length === 1),
      );
      const candidates = connected.length > 0 ? connected : ready;
      const left = plan;
      const joins = candidates.slice(0, this.planner.mayExplore ? undefined : 1).map((vertex) => {
        const joined = this.planner.planJoin(left, () => this.join(left, vertex, placed));
        return { vertex, joined, score: joined.cost + joined.rows * LATER_COST_PER_ROW };
      });
      const best = joins.reduce((a, b) => (b.score < a.score ? b : a));
      placed.add(best.vertex);
      plan = best.joined;
    }
    return plan;
  }

  private join(left: Plan, vertex: Vertex, placed: ReadonlySet<Vertex>): Plan {
    const { node, type, conditions } = vertex.unit;
    const predicates = this.conditionsAt(vertex, placed);
    const loops = left.single ? this.request.loops : Math.max(2, clampRows(this.request.loops * left.rows));
    const filters = type === 'inner' ? predicates : conditions;
    const right = planUnit(this.planner, node, { filters, loops }, !vertex.isLateral);
    const multiplies = type === 'inner' || type === 'left';
    const matches = type === 'left' ? Math.max(1, right.rows) : multiplies ? right.rows : SEMI_JOIN_SELECTIVITY;
    const joined: Plan = {
      kind: 'join',
      type,
      left,
      right,
      rows: clampRows(left.rows * matches),
      cost: left.cost + left.rows * right.cost,
      single: left.single && (right.single || !multiplies),
      ordered: left.ordered,
    };
    return type === 'inner' ? joined : filterPlan(joined, predicates);
  }
}
