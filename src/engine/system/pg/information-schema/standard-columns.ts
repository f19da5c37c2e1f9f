// Groups of columns that several views of the information schema share.
import { aliasOf, NAME, SCHEMA_NAME } from '../../../../sql/types/catalog-types.js';
import { INTEGER, type SqlType, TEXT } from '../../../../sql/types/sql-type.js';
import { postgresTypeOf } from '../../../../sql/types/type-identifiers.js';
import { typeFamily } from '../../../../sql/types/type-name.js';
import type { Value } from '../../../../sql/types/value.js';
import type { Columns } from '../catalog-relation.js';
import { shownTypeName } from '../objects/format-type.js';
import type { PgObject } from '../objects/pg-objects.js';

const BINARY_PRECISIONS: ReadonlyMap<SqlType['kind'], number> = new Map([
  ['smallint', 16],
  ['integer', 32],
  ['bigint', 64],
  ['real', 24],
  ['double', 53],
]);
const FULL_TIME_PRECISION = 6;

export function yesOrNo(condition: boolean): string {
  return condition ? 'YES' : 'NO';
}

/** The three columns that name an object, such as `table_catalog`, `table_schema` and `table_name`. */
export function nameColumns<T>(prefix: string, objectOf: (item: T) => Pick<PgObject, 'schema' | 'name'>): Columns<T> {
  return {
    [`${prefix}_catalog`]: [NAME, (_, view) => view.viewer.database],
    [`${prefix}_schema`]: [SCHEMA_NAME, (item) => objectOf(item).schema],
    [`${prefix}_name`]: [NAME, (item) => objectOf(item).name],
  };
}

function numericFacts(type: SqlType): readonly [precision?: number, radix?: number, scale?: number] {
  if (type.kind === 'decimal') return [type.precision, 10, type.scale];
  const bits = aliasOf(type) === undefined ? BINARY_PRECISIONS.get(type.kind) : undefined;
  return bits === undefined ? [] : [bits, 2, type.kind === 'real' || type.kind === 'double' ? undefined : 0];
}

function timePrecision(type: SqlType): number | undefined {
  if (type.kind === 'date') return 0;
  if (!['datetime', 'time', 'interval'].includes(typeFamily(type))) return undefined;
  return ('precision' in type ? type.precision : undefined) ?? FULL_TIME_PRECISION;
}

function maximumLength(type: SqlType): number | undefined {
  return 'length' in type ? type.length : undefined;
}

/** A character takes up to 4 bytes. */
function octetLength(type: SqlType): number | undefined {
  const length = maximumLength(type);
  return typeFamily(type) === 'text' ? Math.min(4 * (length ?? Number.POSITIVE_INFINITY), 2 ** 30) : length;
}

/** The columns that describe a data type. They are NULL where there is none. */
export function typeColumns<T>(typeOf: (item: T) => SqlType | undefined): Columns<T> {
  const fact =
    (read: (type: SqlType) => Value | undefined) =>
    (item: T): Value | undefined => {
      const type = typeOf(item);
      return type && read(type);
    };
  return {
    data_type: [TEXT, fact((type) => (type.kind === 'array' ? 'ARRAY' : shownTypeName(type)))],
    character_maximum_length: [INTEGER, fact(maximumLength)],
    character_octet_length: [INTEGER, fact(octetLength)],
    numeric_precision: [INTEGER, fact((type) => numericFacts(type)[0])],
    numeric_precision_radix: [INTEGER, fact((type) => numericFacts(type)[1])],
    numeric_scale: [INTEGER, fact((type) => numericFacts(type)[2])],
    datetime_precision: [INTEGER, fact(timePrecision)],
    ...nullColumns('interval_type interval_precision character_set_catalog character_set_schema character_set_name'),
    ...nullColumns('collation_catalog collation_schema collation_name'),
  };
}

/** The columns that name a type as pg_type does. */
export function udtColumns<T>(typeOf: (item: T) => SqlType): Columns<T> {
  return nameColumns('udt', (item) => {
    const type = typeOf(item);
    const { name } = postgresTypeOf(type);
    return { schema: 'pg_catalog', name: type.kind === 'array' && type.alias === undefined ? `_${name}` : name };
  });
}

/** Columns for features that gridd does not have, by their names with spaces between. */
export function nullColumns(names: string): Columns<unknown> {
  const typeOf = (name: string): SqlType => (/_(catalog|schema|name)$/.test(name) ? NAME : TEXT);
  return Object.fromEntries(names.split(' ').map((name) => [name, [typeOf(name), null]]));
}
