import type { ParameterValue } from '../api.js';

export type ParameterDirection = 'in' | 'out' | 'inout';

/**
 * A value for a command, with what is known about it. The command reads it each time that it runs.
 *
 * @example
 * command.parameters.add(new Parameter({ name: 'city', type: 'varchar', size: 20, value: 'Lyon' }));
 */
export class Parameter {
  /** Binds it to `:name`, or to a stored procedure's parameter of that name. Without a match it goes by position. */
  name: string | undefined;
  /** A SQL type, such as `int` or `varchar`. Without one, the type comes from the statement and the value. */
  type: string | undefined;
  /** The type's length or precision. A value that does not fit is an error. */
  size: number | undefined;
  /** The digits after the point, for `decimal`. */
  scale: number | undefined;
  direction: ParameterDirection;
  /** For `out` and `inout`, what the procedure gave, once the command has run. */
  value: ParameterValue | undefined;

  constructor(properties: Partial<Parameter> = {}) {
    this.name = properties.name;
    this.type = properties.type;
    this.size = properties.size;
    this.scale = properties.scale;
    this.direction = properties.direction ?? 'in';
    this.value = properties.value;
  }
}
