import { MAX_TYPE_LENGTH } from '../../protocol/request-options.js';
import { QueryError } from '../errors.js';
import { wholeNumber } from '../whole-number.js';
import { toWireValue } from '../wire/parameter-set.js';
import { indexOfName } from './index-of-name.js';
import type { Parameter } from './parameter.js';
import { bareName } from './parameter-list.js';

/** A parameter as it was when its command was run, in the protocol's terms. */
export interface Argument {
  readonly name: string | undefined;
  readonly type: string | null;
  readonly value: unknown;
  /** Where the procedure's value goes, for `out` and `inout`. */
  readonly output: Parameter | undefined;
}

/** A parameter of the statement. */
export interface Placeholder {
  /** Set for `:name`, which only an argument of that name can fill. */
  readonly name?: string | undefined;
  /** The procedure's name for it. An argument of that name fills it, if there is one. */
  readonly column?: string | undefined;
}

/** Throws `QueryError`, also for a parameter without a value, unless `mayBeUnset`. */
export function toArguments(parameters: Iterable<Parameter>, mayBeUnset = false): Argument[] {
  return Array.from(parameters, (parameter, index) => {
    const { direction } = parameter;
    if (direction !== 'in' && direction !== 'out' && direction !== 'inout') {
      throw invalid(index, 'must have the direction in, out or inout');
    }
    const name = bareName(parameter.name);
    const isNull = direction === 'out' || (mayBeUnset && parameter.value === undefined);
    const value = isNull ? null : toWireValue(parameter.value, name ?? index);
    return { name, type: typeOf(parameter, index), value, output: direction === 'in' ? undefined : parameter };
  });
}

/** The arguments in the order of the placeholders: names bind first, and what is left goes by position. */
export function arrange(given: readonly Argument[], placeholders: readonly Placeholder[]): readonly Argument[] {
  const names = given.map(({ name }) => name);
  if (names.every((name) => name === undefined)) return given;
  const matches = placeholders.map(({ name, column }) => {
    const index = indexOfName(names, name ?? column);
    if (index < 0 && name !== undefined) {
      throw new QueryError({ code: '42P02', message: `no value was given for parameter :${name}` });
    }
    return index;
  });
  const matched = new Set(matches);
  const rest = given.filter((_, index) => !matched.has(index));
  const openCount = matches.filter((index) => index < 0).length;
  if (rest.length !== openCount) {
    const message = `the statement has ${openCount} parameters to fill by position, but ${rest.length} values are left for them`;
    throw new QueryError({ code: '42P02', message });
  }
  let next = 0;
  return matches.map((index) => (index < 0 ? rest[next++] : given[index]));
}

/** Undefined if no argument has a type. */
export function typesOf(args: readonly Argument[]): (string | null)[] | undefined {
  return args.some(({ type }) => type !== null) ? args.map(({ type }) => type) : undefined;
}

function typeOf({ type, size, scale }: Parameter, index: number): string | null {
  if (size === undefined && scale !== undefined) throw invalid(index, 'has a scale but no size');
  if (type === undefined && size !== undefined) throw invalid(index, 'has a size but no type');
  if (type === undefined) return null;
  const modifiers = [size, scale].filter((each) => each !== undefined).map((each) => wholeNumber('size', each, 0));
  // The size goes before these words, as in VARCHAR(8) FOR BIT DATA.
  const text =
    size === undefined ? type : String(type).replace(/\s+(for|with|without)\s|\[|$/i, `(${modifiers.join(',')})$&`);
  if (typeof text === 'string' && text.length <= MAX_TYPE_LENGTH && /^[ -~]+$/.test(text)) return text;
  throw invalid(index, 'has a type that is not the name of one');
}

function invalid(index: number, problem: string): QueryError {
  return new QueryError({ code: '22023', message: `parameter ${index + 1} ${problem}` });
}
