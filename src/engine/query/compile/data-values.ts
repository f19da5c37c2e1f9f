// Long lists of literals and parameters, as in VALUES and IN, are kept as data: as code they would take
// far longer to compile than to run.
import { namesObjects } from '../../../sql/types/catalog-types.js';
import { typeFamily } from '../../../sql/types/type-name.js';
import type { Row, Value } from '../../../sql/types/value.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import type { LiftedLiterals } from '../bind/lifted-literals.js';
import type { Scalar, ScalarOf } from '../logical/scalar.js';

/** Whether the value depends on the time zone, the clock or the catalog, as '12:00', 'now' and a regclass do. */
export function needsContext({ type }: ScalarOf<'literal'>): boolean {
  const family = typeFamily(type.kind === 'array' ? type.element : type);
  return family === 'datetime' || family === 'time' || namesObjects(type);
}

export function isData(scalar: Scalar): boolean {
  if (scalar.kind === 'cast') return isData(scalar.args[0]);
  return scalar.kind === 'constant' || scalar.kind === 'literal' || scalar.kind === 'parameter';
}

function readValue(scalar: Scalar, literals: LiftedLiterals, context: ExecutionContext): Value {
  switch (scalar.kind) {
    case 'literal':
      if (literals.isLifted(scalar)) return context.literals[scalar.ordinal as number];
      return needsContext(scalar) ? scalar.read(scalar.text, context.values) : scalar.sample;
    case 'parameter':
      return context.parameters[scalar.index];
    case 'cast': {
      const value = readValue(scalar.args[0], literals, context);
      return value === null || scalar.convert === null ? value : scalar.convert(value, context.values);
    }
    default:
      return (scalar as ScalarOf<'constant'>).value;
  }
}

/** The values of scalars for which `isData` holds. */
export function readData(scalars: readonly Scalar[], literals: LiftedLiterals, context: ExecutionContext): Row {
  return scalars.map((scalar) => readValue(scalar, literals, context));
}
