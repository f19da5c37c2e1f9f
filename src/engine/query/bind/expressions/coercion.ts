import { SqlError } from '../../../../sql/sql-error.js';
import { type Cast, type CastMode, findCast, identityCast } from '../../../../sql/types/cast.js';
import { commonType, comparisonType } from '../../../../sql/types/common-type.js';
import { BOOLEAN, type SqlType, TEXT } from '../../../../sql/types/sql-type.js';
import { sameType, typeName, withoutModifiers } from '../../../../sql/types/type-name.js';
import type { Value } from '../../../../sql/types/value.js';
import type { ValueContext } from '../../../../sql/types/value-context.js';
import { parseValue } from '../../../../sql/types/value-text.js';
import { constant, type Scalar } from '../../logical/scalar.js';
import type { LiteralReader } from '../lifted-literals.js';
import type { NamedType, Scope } from '../scope.js';
import { typedLiteral } from './literals.js';

/** Gives a type to a quoted literal, NULL or parameter. A parameter keeps the first type that it was given. */
function giveType(scalar: Scalar, type: SqlType, scope: Scope): Scalar {
  if (scalar.kind === 'literal')
    return typedLiteral(scalar, type, (text, context) => parseValue(text, type, context), scope);
  if (scalar.kind !== 'parameter') return constant(null, type);
  const { parameterTypes } = scope.binder.facts;
  const known = parameterTypes[scalar.index] ?? type;
  parameterTypes[scalar.index] = known;
  return { ...scalar, type: known };
}

function withCast(scalar: Scalar, type: SqlType, cast: Cast): Scalar {
  if (cast === identityCast && sameType(scalar.type, type)) return scalar;
  return { kind: 'cast', type, args: [scalar], convert: cast === identityCast ? null : cast };
}

/** Undefined if the mode allows no such cast. */
export function tryCoerce(scalar: Scalar, type: SqlType, mode: CastMode, scope: Scope): Scalar | undefined {
  if (scalar.type === type) return scalar;
  const typed = scalar.type.kind === 'unknown' ? giveType(scalar, withoutModifiers(type), scope) : scalar;
  const cast = findCast(typed.type, type, mode);
  return cast && withCast(typed, type, cast);
}

/** For a cast that type resolution has already found possible. Only a parameter with two uses can still fail. */
export function coerce(scalar: Scalar, type: SqlType, scope: Scope): Scalar {
  const coerced = tryCoerce(scalar, type, 'implicit', scope);
  if (coerced) return coerced;
  if (scalar.kind !== 'parameter') {
    throw new SqlError('42846', `could not convert type ${typeName(scalar.type)} to ${typeName(type)}`);
  }
  throw new SqlError('42P08', `inconsistent types deduced for parameter $${scalar.index + 1}`, {
    position: scalar.position,
  });
}

export function coerceAll(scalars: readonly Scalar[], types: readonly SqlType[], scope: Scope): Scalar[] {
  return scalars.map((scalar, at) => coerce(scalar, types[at], scope));
}

/** Where any type will do, an unknown one becomes text. */
export function known(scalar: Scalar, scope: Scope): Scalar {
  return scalar.type.kind === 'unknown' ? giveType(scalar, TEXT, scope) : scalar;
}

/** `what` names the construct that needs the type, such as `WHERE` or `LIMIT`. */
export function coerceArgument(scalar: Scalar, type: SqlType, what: string, position: number, scope: Scope): Scalar {
  const coerced = tryCoerce(scalar, type, 'assignment', scope);
  if (coerced) return coerced;
  const message = `argument of ${what} must be type ${typeName(type)}, not type ${typeName(scalar.type)}`;
  throw new SqlError('42804', message, { position });
}

export function asCondition(scalar: Scalar, what: string, position: number, scope: Scope): Scalar {
  return coerceArgument(scalar, BOOLEAN, what, position, scope);
}

/** The one type of the results of a CASE, a column of a UNION, and the like. */
export function unifiedType(scalars: readonly Scalar[], what: string, position: number): SqlType {
  const common = commonType(scalars.map(({ type }) => type));
  if (common) return common;
  const [first, ...others] = scalars.filter(({ type }) => type.kind !== 'unknown');
  const odd = others.find(({ type }) => commonType([first.type, type]) === undefined) ?? first;
  const names = [first, odd].map(({ type }) => typeName(withoutModifiers(type)));
  throw new SqlError('42804', `${what} types ${names.join(' and ')} cannot be matched`, {
    position: ('position' in odd && odd.position) || position,
  });
}

export function unify(scalars: readonly Scalar[], what: string, position: number, scope: Scope): Scalar[] {
  const type = unifiedType(scalars, what, position);
  return scalars.map((scalar) => coerce(scalar, type, scope));
}

/** For a key of sorting, grouping or DISTINCT. */
export function comparable(scalar: Scalar, position: number, scope: Scope): Scalar {
  const typed = known(scalar, scope);
  if (comparisonType(typed.type, typed.type)) return typed;
  throw new SqlError('42883', `values of type ${typeName(typed.type)} cannot be compared`, { position });
}

function namingColumn<Input>(
  column: string,
  convert: (input: Input, context: ValueContext) => Value,
): (input: Input, context: ValueContext) => Value {
  return (input, context) => {
    try {
      return convert(input, context);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      throw new SqlError(error.code, `${error.message} for column "${column}"`, { ...error.details, column });
    }
  };
}

/** Converts values as storing them in the column does. It keeps its casts, as a VALUES list needs them often. */
export function assignerTo({ name, type }: NamedType, scope: Scope): (scalar: Scalar, position: number) => Scalar {
  const read: LiteralReader = namingColumn(name, (text: string, context) => parseValue(text, type, context));
  const casts = new Map<SqlType, Cast>();
  const bare = withoutModifiers(type);
  return (scalar, position) => {
    if (scalar.kind === 'literal' && scalar.type.kind === 'unknown') return typedLiteral(scalar, type, read, scope);
    if (scalar.kind === 'parameter') scope.binder.facts.parameterColumns[scalar.index] ??= name;
    const typed = scalar.type.kind === 'unknown' ? giveType(scalar, bare, scope) : scalar;
    let cast = casts.get(typed.type);
    if (cast === undefined) {
      const found = findCast(typed.type, type, 'assignment');
      if (found === undefined) {
        const [wanted, given] = [bare, withoutModifiers(typed.type)].map(typeName);
        throw new SqlError('42804', `column "${name}" is of type ${wanted} but expression is of type ${given}`, {
          position,
          column: name,
          hint: 'Rewrite or cast the expression.',
        });
      }
      cast = found === identityCast ? found : namingColumn(name, found);
      casts.set(typed.type, cast);
    }
    return withCast(typed, type, cast);
  };
}
