import { SqlError } from '../../sql/sql-error.js';
import type { CreateSchema } from '../../sql/syntax/tree/schema-object.js';
import { canonicalSchema, SYSTEM_SCHEMAS } from '../catalog/catalog.js';
import { warnIgnored } from '../execution/notices.js';
import type { CatalogChange } from './catalog-change.js';

export function createSchema(
  change: CatalogChange,
  { name: { name, position }, ifNotExists, ignored }: CreateSchema,
): void {
  if (change.catalog.schemas.has(canonicalSchema(name)) || SYSTEM_SCHEMAS.has(name)) {
    change.skipOrThrow(ifNotExists, new SqlError('42P06', `schema "${name}" already exists`, { position }));
    return;
  }
  warnIgnored(change, ignored);
  change.catalog = change.catalog.withSchema(name, true);
}
