import type { SqlType } from '../types/sql-type.js';
import type { Value } from '../types/value.js';
import type { ValueContext } from '../types/value-context.js';

/** An immutable result may be computed while planning, a stable one once for each statement. */
export type Volatility = 'immutable' | 'stable' | 'volatile';

/** One form of a function or operator. */
export interface Overload {
  /** The caller casts the arguments to these. */
  readonly parameterTypes: readonly SqlType[];
  readonly resultType: SqlType;
  /** If any argument is NULL, so is the result, and `call` is not called. */
  readonly strict: boolean;
  readonly volatility: Volatility;
  /** The ValueContext goes before the arguments. */
  readonly needsContext: boolean;
  /** `call` gives a generator, which the caller runs with `yield*`. Only the engine has such functions. */
  readonly suspends?: boolean;
  /** It needs more of the connection than its user, database, time zone and clock, so no other member can run it. */
  readonly readsSession?: boolean;
  /** Does not use `this`. */
  readonly call: (...args: (Value | ValueContext)[]) => Value;
  /** A JavaScript expression that does what `call` does, given the names of variables that hold the arguments. */
  readonly inline?: (...argumentVariables: string[]) => string;
}

export type Traits = Partial<Pick<Overload, 'strict' | 'volatility' | 'needsContext' | 'readsSession' | 'inline'>>;

/** Declares the forms of its arguments itself; `parameterTypes` is what makes them true. */
export type Implementation = (...args: never[]) => Value;

/** Makes the form that suits the arguments of a polymorphic or variadic function, if one does. */
export type Generic<Form> = (argumentTypes: readonly SqlType[]) => Form | undefined;

/** A name, or several separated by spaces, and one of its forms. */
export type Definition<Form = Overload> = readonly [names: string, form: Form | Generic<Form>];

/** The traits of a function that reads the connection's time zone, clock or settings. */
export const READS_CONTEXT: Traits = { volatility: 'stable', needsContext: true };

/** Strict and immutable unless the traits say otherwise. */
export function overload(
  parameterTypes: readonly SqlType[],
  resultType: SqlType,
  call: Implementation,
  traits: Traits = {},
): Overload {
  const defaults = { strict: true, volatility: 'immutable', needsContext: false } as const;
  return { parameterTypes, resultType, call: call as Overload['call'], ...defaults, ...traits };
}

export function define(
  names: string,
  parameterTypes: readonly SqlType[],
  resultType: SqlType,
  call: Implementation,
  traits?: Traits,
): Definition {
  return [names, overload(parameterTypes, resultType, call, traits)];
}

/** One definition for each number of arguments from `requiredCount` up. */
export function defineWithOptional(
  names: string,
  parameterTypes: readonly SqlType[],
  requiredCount: number,
  resultType: SqlType,
  call: Implementation,
  traits?: Traits,
): Definition[] {
  return Array.from({ length: parameterTypes.length - requiredCount + 1 }, (_, extra) =>
    define(names, parameterTypes.slice(0, requiredCount + extra), resultType, call, traits),
  );
}

/** The type that an argument takes where any type will do. */
export function knownType(type: SqlType): SqlType {
  return type.kind === 'unknown' ? { kind: 'text' } : type;
}
