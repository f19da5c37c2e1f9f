import { SqlError } from '../../sql/sql-error.js';
import { fromExternal } from '../../sql/types/external-value.js';
import type { Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import type { Parameter, PreparedStatement } from './connection.js';

/** Values as users' JavaScript gives them, by position or by name. */
export type ParameterSet = readonly unknown[] | ReadonlyMap<string, unknown>;

const WRONG_PARAMETERS = '42P02';

/** What a set gives for a parameter, or undefined. */
export function valueFor(set: ParameterSet, name: string | undefined, index: number): unknown {
  if (!(set instanceof Map)) return (set as readonly unknown[])[index];
  return name === undefined ? undefined : set.get(name);
}

/** The values of a set in the order and types of a statement's parameters. */
export function bindParameters({ parameters }: PreparedStatement, set: ParameterSet, context: ValueContext): Value[] {
  if (Array.isArray(set) && set.length !== parameters.length) {
    const expected = `${parameters.length} parameter${parameters.length === 1 ? '' : 's'}`;
    throw new SqlError(WRONG_PARAMETERS, `the statement has ${expected}, but was given ${set.length}`);
  }
  const values = new Array<Value>(parameters.length);
  for (let index = 0; index < parameters.length; index++) {
    const parameter = parameters[index];
    const value = valueFor(set, parameter.name, index);
    if (value === undefined) {
      const hint = parameter.name === undefined ? 'Give the values of ? and $1 parameters as an array.' : undefined;
      throw new SqlError(WRONG_PARAMETERS, `no value was given for ${label(parameter, index)}`, { hint });
    }
    try {
      const given = parameter.takesBoolean && typeof value === 'boolean' ? Number(value) : value;
      values[index] = fromExternal(given, parameter.type, context);
    } catch (error) {
      throw error instanceof SqlError ? blame(error, parameter, index) : error;
    }
  }
  return values;
}

function label({ name }: Parameter, index: number): string {
  return `parameter ${name === undefined ? index + 1 : `:${name}`}`;
}

function blame(error: SqlError, parameter: Parameter, index: number): SqlError {
  const { column } = parameter;
  const place = column === undefined ? label(parameter, index) : `column "${column}", ${label(parameter, index)}`;
  return new SqlError(error.code, `${error.message} (${place})`, { ...error.details, column });
}
