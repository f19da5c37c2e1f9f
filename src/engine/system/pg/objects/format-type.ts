import type { SqlType } from '../../../../sql/types/sql-type.js';
import { postgresTypeOf, withTypeModifier } from '../../../../sql/types/type-identifiers.js';
import { typeName } from '../../../../sql/types/type-name.js';
import type { ObjectList } from './catalog-objects.js';
import type { PgType } from './pg-objects.js';

/** As PostgreSQL's format_type. Undefined if no type has the OID. */
export function formatType(types: ObjectList<PgType>, oid: number, modifier: number | null): string | undefined {
  const found = types.withOid(oid);
  if (found === undefined) return undefined;
  // CHARACTER alone means a length of 1, so a column that is known to have no length is shown otherwise.
  if (found.name.includes('jsonb') || (found.name.includes('bpchar') && modifier === -1)) {
    return found.name.replace(/^_(.*)/, '$1[]');
  }
  return typeName(withTypeModifier(found.type, modifier ?? -1));
}

/** The name, without modifiers, of the type that clients see in place of this one. */
export function shownTypeName(type: SqlType): string {
  return typeName(postgresTypeOf(type).type) + (type.kind === 'array' && type.alias === undefined ? '[]' : '');
}
