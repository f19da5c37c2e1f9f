import type { IndexDefinition } from '../../catalog/definitions.js';
import { hasSubquery, traitsOf } from '../logical/analysis.js';
import type { ScanNode, SortKey } from '../logical/logical-node.js';
import type { Scalar } from '../logical/scalar.js';
import { COST, clampRows, distinctValues, selectivity, tableRows, UNKNOWN_LIST_LENGTH } from './estimates.js';
import { filterPlan, split } from './filter-plan.js';
import type { Bound, Estimate, IndexAccess, Plan, Probe } from './plan.js';
import { cheapest, type Request } from './request.js';
import { type Restriction, restrictionsOf } from './restrictions.js';

const ONE_BOUND_SELECTIVITY = 0.2;
const TWO_BOUNDS_SELECTIVITY = 0.01;

/** The restrictions that one index can use. */
interface Match {
  readonly equal: Probe[];
  readonly used: Restriction[];
  low?: Bound;
  high?: Bound;
}

function matchIndex(scan: ScanNode, index: IndexDefinition, restrictions: readonly Restriction[]): Match {
  const match: Match = { equal: [], used: [] };
  for (const part of index.columns) {
    const candidates = restrictions.filter(({ column }) => column === scan.columns[part.column]);
    const equalities = candidates.filter((candidate) => candidate.kind === 'equal');
    const hasList = match.equal.some(({ kind }) => kind === 'list');
    const equality = equalities.find(({ probe }) => probe.kind !== 'list') ?? (hasList ? undefined : equalities[0]);
    if (equality) {
      match.equal.push(equality.probe);
      match.used.push(equality);
      continue;
    }
    for (const candidate of candidates) {
      if (candidate.kind === 'equal' || match[candidate.kind]) continue;
      match[candidate.kind] = candidate.bound;
      match.used.push(candidate);
    }
    break;
  }
  return match;
}

/** Which way to read the index for the order, if it can give it. */
function directionFor(
  scan: ScanNode,
  index: IndexDefinition,
  match: Match,
  order: readonly SortKey[],
): 'forward' | 'backward' | undefined {
  const isFixed = (part: number): boolean => part < match.equal.length && match.equal[part].kind !== 'list';
  const fixed = new Set(index.columns.filter((_, part) => isFixed(part)).map(({ column }) => scan.columns[column]));
  const varying = index.columns.filter((_, part) => !isFixed(part));
  const keys = order.filter(({ key }) => !fixed.has(key));
  let backward: boolean | undefined;
  for (const [at, { key, descending, nullsFirst }] of keys.entries()) {
    if (at === varying.length && index.origin === 'primaryKey') break;
    const part = varying[at];
    if (part === undefined || scan.columns[part.column] !== key) return undefined;
    const hasNoNulls =
      scan.table.definition.columns[part.column].notNull || match.used.some(({ column }) => column === key);
    backward ??= descending !== part.descending;
    if (backward !== (descending !== part.descending) || (nullsFirst !== descending && !hasNoNulls)) return undefined;
  }
  return backward ? 'backward' : 'forward';
}

function listLength(probe: Probe): number {
  if (probe.kind !== 'list') return 1;
  const list = probe.value.kind === 'cast' ? probe.value.args[0] : probe.value;
  return list.kind === 'array' ? list.args.length : UNKNOWN_LIST_LENGTH;
}

function tablePlan(scan: ScanNode, access: IndexAccess | undefined, filters: readonly Scalar[], read: Estimate): Plan {
  const [withSubqueries, conditions] = split(filters, hasSubquery);
  const rows = Math.min(read.rows, clampRows(read.rows * selectivity(conditions)));
  return filterPlan({ kind: 'table', scan, access, conditions, ...read, rows }, withSubqueries);
}

function indexPlan(
  scan: ScanNode,
  index: IndexDefinition,
  restrictions: readonly Restriction[],
  { filters, order }: Request,
): Plan | undefined {
  const match = matchIndex(scan, index, restrictions);
  const direction = order && directionFor(scan, index, match, order);
  const { equal, low, high, used } = match;
  if (used.length === 0 && direction === undefined) return undefined;

  const isUnique = index.unique && equal.length === index.columns.length && equal.every(({ kind }) => kind !== 'null');
  const isKeyLookup = isUnique && index.origin === 'primaryKey';
  const probeCount = equal.reduce((count, probe) => count * listLength(probe), 1);
  let rowsPerProbe = tableRows(scan);
  for (const { column } of used.slice(0, equal.length)) rowsPerProbe /= distinctValues(column);
  if (low || high) rowsPerProbe *= low && high ? TWO_BOUNDS_SELECTIVITY : ONE_BOUND_SELECTIVITY;
  rowsPerProbe = isUnique ? 1 : clampRows(rowsPerProbe);
  const single = isUnique && equal.every(({ kind }) => kind === 'value');

  const conditions = [...new Set(used.map(({ condition }) => condition))];
  const access = { index, equal, low, high, backward: direction === 'backward', isKeyLookup, conditions };
  const remaining = filters.filter((filter) => !used.some(({ condition, exact }) => exact && condition === filter));
  return tablePlan(scan, access, remaining, {
    rows: clampRows(probeCount * rowsPerProbe),
    cost: probeCount * (isKeyLookup ? COST.keyLookup : COST.indexStart + rowsPerProbe * COST.indexRow),
    single,
    ordered: order !== undefined && (single || direction !== undefined),
  });
}

/** The best way to read one table. */
export function planScan(scan: ScanNode, request: Request): Plan {
  const { indexes } = scan.table.definition;
  const own = traitsOf(scan).defined;
  const restrictions = indexes.length === 0 ? [] : request.filters.flatMap((filter) => restrictionsOf(filter, own));
  const plans = indexes.flatMap((index) => indexPlan(scan, index, restrictions, request) ?? []);
  // Only a key look-up counts as a use of the row for eviction, so no estimate may take its place.
  const lookup = plans.find((plan) => isKeyLookup(plan) && (plan.single || request.loops === 1));
  if (lookup) return lookup;
  const rows = tableRows(scan);
  const whole = { rows, cost: COST.scanStart + rows, single: false, ordered: false };
  return cheapest([...plans, tablePlan(scan, undefined, request.filters, whole)], request);
}

function isKeyLookup(plan: Plan): boolean {
  const table = plan.kind === 'filter' ? plan.input : plan;
  return table.kind === 'table' && table.access?.isKeyLookup === true;
}
