import { type Definition, define } from '../../../../sql/functions/overload.js';
import { NAME, OID, REGCLASS } from '../../../../sql/types/catalog-types.js';
import { BIGINT, TEXT } from '../../../../sql/types/sql-type.js';
import type { Int64 } from '../../../../sql/types/value.js';
import type { PgClass } from '../objects/pg-objects.js';
import { defineLookUp } from './define-look-up.js';

const UNITS = ['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'];

/** A table's memory includes that of its indexes, which are not counted apart. */
function memoryBytes(object: PgClass): number {
  return object.kind === 'table' ? object.relation.store.memory.usedBytes : 0;
}

/** As in PostgreSQL, a unit is used up to ten times the next one. */
function prettySize(sizeBytes: Int64): string {
  let size = Math.abs(Number(sizeBytes));
  let unit = 0;
  for (; Math.round(size) >= 10 * 1024 && unit < UNITS.length - 1; unit++) size /= 1024;
  return `${sizeBytes < 0 ? '-' : ''}${Math.round(size)} ${UNITS[unit]}`;
}

export const SIZE_FUNCTIONS: readonly Definition[] = [
  ...defineLookUp('pg_table_size pg_relation_size pg_total_relation_size', [REGCLASS], BIGINT, (view, oid: number) => {
    const object = view.objects.classes.withOid(oid);
    return object && memoryBytes(object);
  }),
  ...[NAME, OID].flatMap((type) =>
    defineLookUp('pg_database_size', [type], BIGINT, (view) =>
      view.objects.classes.all.reduce((sum, object) => sum + memoryBytes(object), 0),
    ),
  ),
  define('pg_size_pretty', [BIGINT], TEXT, prettySize),
];
