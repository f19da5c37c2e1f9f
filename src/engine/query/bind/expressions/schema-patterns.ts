import { type Overload, overload, READS_CONTEXT } from '../../../../sql/functions/overload.js';
import { aliasOf } from '../../../../sql/types/catalog-types.js';
import { BOOLEAN, type SqlType } from '../../../../sql/types/sql-type.js';
import type { Value } from '../../../../sql/types/value.js';
import type { ValueContext } from '../../../../sql/types/value-context.js';

/** Where the text to match is the name of a schema, the schema matches if any of its names does. */
export function matchingAnyName(match: Overload, operandType: SqlType, isNegated: boolean): Overload {
  if (aliasOf(operandType) !== 'schema') return match;
  const call = (context: ValueContext, name: string, ...pattern: Value[]): boolean => {
    const names = context.objectNames?.schemaNames(name) ?? [name];
    return names.some((each) => match.call(each, ...pattern) !== isNegated) !== isNegated;
  };
  return overload(match.parameterTypes, BOOLEAN, call, READS_CONTEXT);
}
