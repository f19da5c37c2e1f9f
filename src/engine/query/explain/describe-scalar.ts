import { typeFamily, typeName } from '../../../sql/types/type-name.js';
import { UTC_CONTEXT } from '../../../sql/types/utc-context.js';
import type { Value } from '../../../sql/types/value.js';
import { formatValue } from '../../../sql/types/value-text.js';
import type { Column } from '../logical/column.js';
import { NEGATED, type Scalar, type Subquery } from '../logical/scalar.js';

/** What only the plan around an expression knows. */
export interface Naming {
  column(column: Column): string;
  subquery(subquery: Subquery): string;
  /** The value that a literal has in this run. */
  literal(literal: Scalar & { readonly kind: 'literal' }): Value;
}

const MAX_LISTED_ITEMS = 10;
const FUNCTION_NAME = /^[a-z_]/;

function describeValue(value: Value | undefined, { type }: Scalar): string {
  if (value === undefined || value === null) return value === null ? 'NULL' : 'DEFAULT';
  if (typeof value === 'boolean') return String(value);
  const text = formatValue(value, type, UTC_CONTEXT);
  return typeFamily(type) === 'number' ? text : `'${text.replaceAll("'", "''")}'`;
}

function listed(items: readonly Scalar[], separator: string, describe: (item: Scalar) => string): string {
  const shown = items.slice(0, MAX_LISTED_ITEMS).map(describe);
  return [...shown, ...(items.length > shown.length ? [`… ${items.length - shown.length} more`] : [])].join(separator);
}

function isOperation(scalar: Scalar): boolean {
  if (scalar.kind === 'cast') return isShownBare(scalar) && isOperation(scalar.args[0]);
  if (scalar.kind === 'call') return scalar.name === 'xor' || !FUNCTION_NAME.test(scalar.name);
  return scalar.args.length > 0 && !['coalesce', 'array', 'case'].includes(scalar.kind);
}

/** A cast is shown only where it converts a row's value, since that can keep an index from being used. */
function isShownBare(cast: Scalar & { readonly kind: 'cast' }): boolean {
  return cast.convert === null || cast.args[0].kind === 'literal' || cast.args[0].kind === 'constant';
}

/** SQL-like text for a person to read. */
export function describeScalar(scalar: Scalar, naming: Naming): string {
  const { args } = scalar;
  const whole = (part: Scalar): string => describeScalar(part, naming);
  const part = (inner: Scalar): string => (isOperation(inner) ? `(${whole(inner)})` : whole(inner));
  switch (scalar.kind) {
    case 'column':
      return naming.column(scalar.column);
    case 'constant':
      return describeValue(scalar.value, scalar);
    case 'literal':
      return describeValue(naming.literal(scalar), scalar);
    case 'parameter':
      return `$${scalar.index + 1}`;
    case 'outerRow':
      return scalar.name;
    case 'call':
      if (!isOperation(scalar)) return `${scalar.name}(${listed(args, ', ', whole)})`;
      return args.length === 1 ? `${scalar.name}${part(args[0])}` : `${part(args[0])} ${scalar.name} ${part(args[1])}`;
    case 'cast':
      return isShownBare(scalar) ? whole(args[0]) : `${part(args[0])}::${typeName(scalar.type)}`;
    case 'compare':
      return `${part(args[0])} ${scalar.operator} ${part(args[1])}`;
    case 'notDistinct':
      return `${part(args[0])} IS NOT DISTINCT FROM ${part(args[1])}`;
    case 'inList':
      return `${part(args[0])} IN (${listed(args.slice(1), ', ', whole)})`;
    case 'anyElement':
      return `${part(args[0])} ${scalar.operator} ANY (${whole(args[1])})`;
    case 'and':
    case 'or':
      return listed(args, ` ${scalar.kind.toUpperCase()} `, (arg) =>
        arg.kind === 'and' || arg.kind === 'or' ? part(arg) : whole(arg),
      );
    case 'not':
      if (args[0].kind === 'isNull') return `${part(args[0].args[0])} IS NOT NULL`;
      return args[0].kind === 'anyRow' ? describeQuantified(args[0], true, naming) : `NOT ${part(args[0])}`;
    case 'isNull':
      return `${part(args[0])} IS NULL`;
    case 'coalesce':
      return `coalesce(${listed(args, ', ', whole)})`;
    case 'array':
      return `ARRAY[${listed(args, ', ', whole)}]`;
    case 'case':
      return `CASE ${args.map((arg, at) => `${at === args.length - 1 ? 'ELSE' : at % 2 ? 'THEN' : 'WHEN'} ${whole(arg)}`).join(' ')} END`;
    case 'let':
      return describeScalar(args[1], {
        ...naming,
        column: (column) => (column === scalar.column ? part(args[0]) : naming.column(column)),
      });
    case 'subquery':
      return `${scalar.mode === 'scalar' ? '' : `${scalar.mode.toUpperCase()} `}(${naming.subquery(scalar)})`;
    case 'anyRow':
      return describeQuantified(scalar, false, naming);
  }
}

function describeQuantified(test: Scalar & { readonly kind: 'anyRow' }, negated: boolean, naming: Naming): string {
  const fields = test.args.map((arg) => describeScalar(arg, naming));
  const relation =
    test.operator === '='
      ? `${negated ? 'NOT ' : ''}IN`
      : negated
        ? `${NEGATED[test.operator]} ALL`
        : `${test.operator} ANY`;
  return `${fields.length > 1 ? `(${fields.join(', ')})` : fields[0]} ${relation} (${naming.subquery(test)})`;
}
