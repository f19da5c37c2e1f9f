import { SqlError } from '../../sql/sql-error.js';
import { sameType } from '../../sql/types/type-name.js';
import type { Value } from '../../sql/types/value.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Plan } from '../execution/plan.js';
import type { BoundPlan } from '../execution/run-plan.js';
import type { ParsedStatement, PlanCache } from '../planning/plan-cache.js';
import type { Settings } from '../settings/settings.js';
import type { PreparedStatement, ResultColumn } from './connection.js';

export interface Prepared extends PreparedStatement {
  readonly parsed: ParsedStatement;
}

const preparedByPlan = new WeakMap<Plan, Prepared>();
const NOTHING: readonly never[] = [];

function sameColumns(a: readonly ResultColumn[] | null, b: readonly ResultColumn[] | null): boolean {
  if (a === b || a === null || b === null) return a === b;
  return a.length === b.length && a.every(({ name, type }, i) => name === b[i].name && sameType(type, b[i].type));
}

/** The same object for the same plan. It does not refer to the plan, so it keeps no dropped table alive. */
export function describePlan(parsed: ParsedStatement, plan: Plan): Prepared {
  let prepared = preparedByPlan.get(plan);
  if (prepared === undefined) {
    const parameters = plan.parameterTypes.map((type, i) => ({
      name: parsed.parameterNames[i],
      column: plan.parameterColumns[i],
      type,
    }));
    const declaresTypes = parsed.declaredTypes.some((type) => type !== undefined);
    prepared = { sql: parsed.sql, parsed, parameters, declaresTypes, columns: plan.columns };
    preparedByPlan.set(plan, prepared);
  }
  return prepared;
}

function takesSameTypes({ parameters }: Prepared, plan: Plan): boolean {
  return parameters.every(({ type }, i) => sameType(type, plan.parameterTypes[i]));
}

/** Whether a plan of the statement takes and gives what the client was told. */
export function isStillTrueOf(prepared: Prepared, plan: Plan): boolean {
  return (
    preparedByPlan.get(plan) === prepared ||
    (takesSameTypes(prepared, plan) && sameColumns(plan.columns, prepared.columns))
  );
}

/** Finds the statement's plan under today's catalog. It must still take and give what the client was told. */
export function bindPrepared(
  plans: PlanCache,
  prepared: Prepared,
  parameters: readonly Value[],
  catalog: Catalog,
  settings: Settings,
): BoundPlan {
  if (parameters.length !== prepared.parameters.length) {
    throw new SqlError(
      '08P01',
      `the statement takes ${prepared.parameters.length} parameters, not ${parameters.length}`,
    );
  }
  let plan = plans.planOf(prepared.parsed, catalog, settings);
  if (!isStillTrueOf(prepared, plan)) {
    if (!takesSameTypes(prepared, plan)) {
      const types = prepared.parameters.map(({ type }) => type);
      plan = plans.planOf(plans.parse(prepared.sql, types, true), catalog, settings);
    }
    if (!sameColumns(plan.columns, prepared.columns)) {
      throw new SqlError('0A000', 'cached plan must not change result type', {
        hint: 'Prepare the statement again.',
        routine: 'RevalidateCachedQuery',
      });
    }
  }
  return { plan, parameters, literals: NOTHING, outerRows: NOTHING };
}
