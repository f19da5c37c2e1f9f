import { type Definition, defineWithOptional, READS_CONTEXT } from '../../../../sql/functions/overload.js';
import type { SqlType } from '../../../../sql/types/sql-type.js';
import type { Value } from '../../../../sql/types/value.js';
import type { Execution } from '../../../execution/execution.js';
import type { CatalogView } from '../objects/catalog-view.js';

/**
 * A function that reads the catalog, with a form for each number of arguments from `requiredCount` up.
 * Undefined is NULL, which is what PostgreSQL gives for an OID that nothing has.
 */
export function defineLookUp(
  names: string,
  parameterTypes: readonly SqlType[],
  resultType: SqlType,
  read: (view: CatalogView, ...args: never[]) => Value | undefined,
  { requiredCount = parameterTypes.length, strict = true } = {},
): Definition[] {
  const call = (execution: Execution, ...args: never[]): Value => read(execution.objectNames, ...args) ?? null;
  return defineWithOptional(names, parameterTypes, requiredCount, resultType, call, { ...READS_CONTEXT, strict });
}
