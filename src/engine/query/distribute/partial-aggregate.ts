// An aggregate in two steps: each member sums up its own rows, and the coordinator combines what they send.
import { type Aggregate, resolveAggregate } from '../../../sql/functions/aggregates.js';
import { BIGINT, type SqlType, UNKNOWN } from '../../../sql/types/sql-type.js';
import type { Value } from '../../../sql/types/value.js';
import { isFloat, isNarrowInteger } from '../compile/operand.js';
import type { Column } from '../logical/column.js';
import { type AggregateCall, type Assignment, collectsValues } from '../logical/logical-node.js';
import { constant, reference, type Scalar } from '../logical/scalar.js';
import type { Plan, PlanOf } from '../plan/plan.js';

export interface TwoSteps {
  readonly partial: PlanOf<'aggregate'>;
  /** Takes the plan that gives the members' rows. */
  finish(input: Plan): PlanOf<'aggregate'>;
}

interface SplitCall {
  readonly partials: readonly AggregateCall[];
  readonly final: AggregateCall;
}

/** No aggregate of SQL has this name, so such a call goes through its accumulator. */
const STEP = 'step';

function columnFor(call: AggregateCall, type: SqlType): Column {
  return { name: call.name, type };
}

function partialCall(call: AggregateCall, name: string, aggregate: Aggregate): AggregateCall {
  return {
    ...call,
    name,
    aggregate,
    column: columnFor(call, aggregate.resultType),
    shownAs: name === STEP ? call : undefined,
  };
}

function finalCall(
  call: AggregateCall,
  name: string,
  aggregate: Aggregate,
  partials: readonly AggregateCall[],
): SplitCall {
  const args = partials.map(({ column }) => reference(column));
  return { partials, final: { ...call, name, aggregate, args, filter: undefined, shownAs: call } };
}

/** Merges states. `partsOf` takes what a member sent, and gives the arguments of `merge`. */
function merging(
  call: AggregateCall,
  partials: readonly AggregateCall[],
  partsOf: (sent: Value[]) => Value[],
): SplitCall {
  const create: Aggregate['create'] = (context) => {
    const whole = call.aggregate.create(context);
    return { add: (...sent) => whole.merge?.(...partsOf(sent)), result: () => whole.result() };
  };
  return finalCall(call, STEP, { ...call.aggregate, create }, partials);
}

function splitCall(call: AggregateCall): SplitCall {
  const { name, aggregate } = call;
  const [type] = aggregate.parameterTypes;
  const built = (wanted: string, of: SqlType): AggregateCall =>
    partialCall(call, wanted, resolveAggregate(wanted, [of]) as Aggregate);
  if (name === 'count') return merging(call, [partialCall(call, name, aggregate)], (sent) => sent);
  // These have code of their own, which is faster than an accumulator. A sum of bigints cannot overflow.
  if ((name === 'sum' || name === 'avg') && (isFloat(type) || isNarrowInteger(type) || type.kind === 'bigint')) {
    return merging(call, [built('sum', isFloat(type) ? type : BIGINT), built('count', type)], (sent) => sent);
  }
  if (aggregate.create().state === undefined)
    return finalCall(call, name, aggregate, [partialCall(call, name, aggregate)]);
  const create: Aggregate['create'] = (context) => {
    const part = aggregate.create(context);
    return { add: (...values) => part.add(...values), result: () => part.state?.() ?? null };
  };
  return merging(
    call,
    [partialCall(call, STEP, { ...aggregate, resultType: UNKNOWN, create })],
    ([state]) => state as Value[],
  );
}

/** The argument of a DISTINCT aggregate, or NULL for a row that its FILTER leaves out. */
function countedValue({ args: [value], filter }: AggregateCall): Scalar {
  return filter ? { kind: 'case', type: value.type, args: [filter, value, constant(null, value.type)] } : value;
}

/**
 * Undefined where an aggregate needs every row. The argument of one with DISTINCT becomes a key of the first
 * step, unless `isDisjoint` tells that no two members can have the same value of it.
 */
export function inTwoSteps(plan: PlanOf<'aggregate'>, isDisjoint: (value: Scalar) => boolean): TwoSteps | undefined {
  if (plan.calls.some(({ name, orderBy }) => collectsValues(name) || orderBy.length > 0)) return undefined;
  const assignments: Assignment[] = [];
  const calls = plan.calls.map((call): SplitCall => {
    if (!call.distinct) return splitCall(call);
    if (isDisjoint(call.args[0])) {
      const { partials, final } = splitCall(call);
      return { partials, final: { ...final, distinct: false } };
    }
    const column = columnFor(call, call.args[0].type);
    assignments.push({ column, value: countedValue(call) });
    return { partials: [], final: { ...call, args: [reference(column)], filter: undefined, shownAs: call } };
  });
  const { rows, cost, single, ordered } = plan.input;
  const partial: PlanOf<'aggregate'> = {
    ...plan,
    step: 'partial',
    input: { kind: 'compute', input: plan.input, assignments, rows, cost, single, ordered },
    keys: [...plan.keys, ...assignments.map(({ column }) => column)],
    grouped: plan.grouped || assignments.length > 0,
    calls: calls.flatMap(({ partials }) => partials),
    single: false,
  };
  return { partial, finish: (input) => ({ ...plan, step: 'final', input, calls: calls.map(({ final }) => final) }) };
}
