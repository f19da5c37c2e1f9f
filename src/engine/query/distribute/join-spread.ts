import { usesAny } from '../logical/analysis.js';
import { compare, type Scalar } from '../logical/scalar.js';
import { definedColumns, type JoinPlan, type Plan, type PlanOf } from '../plan/plan.js';
import { afterConditions, asOptional, fixedKeys, isColocated, isDecidedBy, joinedTo } from './row-key.js';
import { including, type Spread } from './spread.js';

/** The conditions that the node itself has tested each of its rows for. */
export function conditionsOf(plan: Plan): readonly Scalar[] {
  switch (plan.kind) {
    case 'table':
      return [...(plan.access?.conditions ?? []), ...plan.conditions];
    case 'hashed':
      return [...plan.keys.map((key, at) => compare('=', key, plan.probes[at])), ...plan.conditions];
    case 'filter':
      return plan.conditions;
    default:
      return [];
  }
}

/** Some of what is true of each of the plan's rows. */
function factsOf(plan: Plan): readonly Scalar[] {
  const passesRows = plan.kind === 'hashed' || plan.kind === 'filter' || plan.kind === 'compute';
  return [...(passesRows ? factsOf(plan.input) : []), ...conditionsOf(plan)];
}

/** Each member goes through all the left's rows, and joins them to its own. */
function underReplicatedLeft(plan: Plan & JoinPlan, left: Spread, right: Spread): Spread | null {
  const joined = joinedTo(right.keys, definedColumns(plan.left));
  const isInner = plan.type === 'inner';
  const isOneMatcher = isDecidedBy(right.keys, []);
  if (right.kind === 'split' && (isInner || (plan.type === 'semi' && isOneMatcher))) {
    const keys = afterConditions(joined, factsOf(plan.left), definedColumns(plan));
    // The one left row names the one member to ask.
    if (plan.left.single && isOneMatcher && !isDecidedBy(keys, [])) return null;
    return including({ ...right, keys, order: left.order }, left);
  }
  const keys = fixedKeys(joined);
  return keys.length === 0 ? null : including({ ...right, kind: 'pinned', keys, order: left.order }, left);
}

export function joinSpread(plan: Plan & JoinPlan, left: Spread, right: Spread): Spread | null {
  const leftColumns = definedColumns(plan.left);
  if (right.hoisted.some((scalar) => usesAny(scalar, leftColumns))) return null;
  const restricts = plan.type === 'inner' || plan.type === 'semi';
  if (right.kind === 'anywhere') {
    const keys = restricts ? afterConditions(left.keys, factsOf(plan.right), definedColumns(plan)) : left.keys;
    return including({ ...left, keys }, right);
  }
  if (left.kind === 'anywhere') return underReplicatedLeft(plan, left, right);
  if (!isColocated(left.keys, right.keys)) return null;
  if (left.kind === 'pinned' || right.kind === 'pinned') return including(left, right);
  const added = restricts ? joinedTo(right.keys, leftColumns) : asOptional(right.keys);
  return including({ ...left, keys: [...left.keys, ...added] }, right);
}

/** Each side's unmatched rows must be made once, so both must be split, and alike. */
export function fullJoinSpread(plan: PlanOf<'fullJoin'>, left: Spread, right: Spread): Spread | null {
  const isSplitAlike = left.kind === 'split' && right.kind === 'split' && isColocated(left.keys, right.keys);
  if (!isSplitAlike && (left.kind !== 'anywhere' || right.kind !== 'anywhere')) return null;
  const leftColumns = definedColumns(plan.left);
  if (right.hoisted.some((scalar) => usesAny(scalar, leftColumns))) return null;
  return including({ ...left, keys: asOptional([...left.keys, ...right.keys]), order: undefined }, right);
}
