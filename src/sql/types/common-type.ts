// The type in which values of several types meet.
import { aliasOf, SCHEMA_NAME } from './catalog-types.js';
import { BIGINT, DOUBLE, INTERVAL, type SqlType, TEXT, type TypeKind } from './sql-type.js';
import { sameType, typeFamily, withoutModifiers } from './type-name.js';

/** In these orders, each kind becomes any later one implicitly. */
export const NUMBER_KINDS: readonly TypeKind[] = ['smallint', 'integer', 'bigint', 'decimal', 'real', 'double'];
const DATETIME_KINDS: readonly TypeKind[] = ['date', 'timestamp', 'timestamptz'];
/** A mix of byte strings takes the latest of their kinds. */
const BYTES_KINDS: readonly TypeKind[] = ['binary', 'varbinary', 'blob', 'bytea'];

function widerType(a: SqlType, b: SqlType): SqlType | undefined {
  if (a.kind === 'array' && b.kind === 'array') {
    const element = widerType(a.element, b.element);
    return element && { kind: 'array', element };
  }
  if (typeFamily(a) !== typeFamily(b) || a.kind === 'record') return undefined;
  if (a.kind === 'text' && a.alias !== undefined) return TEXT;
  // Text kinds all convert to each other, so the first one stays, as in PostgreSQL.
  const order = [NUMBER_KINDS, DATETIME_KINDS, BYTES_KINDS].find((kinds) => kinds.includes(a.kind)) ?? [];
  return withoutModifiers(order.indexOf(b.kind) > order.indexOf(a.kind) ? b : a);
}

/** The type of a CASE, or of a column of UNION or VALUES. Modifiers stay only if all agree. */
export function commonType(types: readonly SqlType[]): SqlType | undefined {
  let common: SqlType | undefined;
  let hasUnknown = false;
  for (const type of types) {
    if (type.kind === 'unknown') hasUnknown = true;
    else if (common === undefined) common = type;
    else if (!sameType(common, type)) {
      common = widerType(common, type);
      if (common === undefined) return undefined;
    }
  }
  if (common === undefined) return TEXT;
  return hasUnknown ? withoutModifiers(common) : common;
}

/** The type, without modifiers, that both sides of a comparison are cast to. Undefined if they cannot be compared. */
export function comparisonType(a: SqlType, b: SqlType): SqlType | undefined {
  const has = (kind: TypeKind): boolean => a.kind === kind || b.kind === kind;
  if (has('time') && has('interval')) return INTERVAL;
  const common = commonType([a, b]);
  if (common === undefined || ['json', 'record'].includes((common.kind === 'array' ? common.element : common).kind)) {
    return undefined;
  }
  if (aliasOf(a) === 'schema' || aliasOf(b) === 'schema') return SCHEMA_NAME;
  if (common.kind === 'bigint' && !has('unknown')) return BIGINT;
  if (a.kind === b.kind || has('unknown')) return withoutModifiers(common);
  if (common.kind === 'real') return DOUBLE;
  if (typeFamily(common) === 'text') return has('char') && has('varchar') ? { kind: 'char' } : TEXT;
  return common;
}
