import { NAME, OID, SCHEMA_NAME } from '../../../sql/types/catalog-types.js';
import { SMALLINT, type SqlType, TEXT } from '../../../sql/types/sql-type.js';
import type { Row, Value } from '../../../sql/types/value.js';
import { invariant } from '../../../storage/invariant.js';
import type { CatalogContext, SystemTable } from '../../catalog/relation.js';
import { CatalogView } from './objects/catalog-view.js';
import { OWNER_OID } from './objects/oids.js';
import type { PgObject } from './objects/pg-objects.js';

export const OIDS: SqlType = { kind: 'array', element: OID };
export const SMALLINTS: SqlType = { kind: 'array', element: SMALLINT };
export const TEXTS: SqlType = { kind: 'array', element: TEXT };

/** Undefined is NULL. */
type Reader<T> = (item: T, view: CatalogView) => Value | undefined;
type Column<T> = readonly [type: SqlType, content: Reader<T> | Value];

/** By name, each column's type and either its one value or the function that gives it. */
export type Columns<T> = Readonly<Record<string, Column<T>>>;

export const OWNER: Column<unknown> = [OID, OWNER_OID];
export const OWNER_NAME: Column<unknown> = [NAME, (_, view) => view.roles[0].name];
/** A list of privileges that is NULL means that the owner has them all. */
export const NO_PRIVILEGES: Column<unknown> = [TEXTS, null];

export function schemaOid({ schema }: PgObject, view: CatalogView): number | undefined {
  return view.objects.schemaNamed(schema)?.oid;
}

function readerOf<T>([type, content]: Column<T>): Reader<T> {
  if (typeof content !== 'function') return () => content;
  if (type !== SCHEMA_NAME) return content;
  return (item, view) => view.schemaNames(content(item, view) as string)[0];
}

/** A relation with a row for each of `items`. A statement makes the rows once, however often it reads them. */
export function catalogRelation<T>(
  qualifiedName: string,
  items: (view: CatalogView) => readonly T[],
  columns: Columns<T>,
): SystemTable {
  const [schema, name] = qualifiedName.split('.');
  const entries = Object.entries(columns);
  const rowsByStatement = new WeakMap<CatalogContext, Row[]>();
  const build = ({ objectNames: view }: CatalogContext): Row[] => {
    invariant(view instanceof CatalogView, 'a statement has no view of the catalog');
    const readers = entries.map(([, column]) => readerOf(column));
    return items(view).map((item) => readers.map((read) => read(item, view) ?? null));
  };
  return {
    kind: 'system',
    definition: { schema, name, columns: entries.map(([column, [type]]) => ({ name: column, type })) },
    rows(context): Row[] {
      const rows = rowsByStatement.get(context) ?? build(context);
      rowsByStatement.set(context, rows);
      return rows;
    },
  };
}

/** For objects of a kind that gridd does not have. Each key names one column, or several with spaces between. */
export function emptyRelation(qualifiedName: string, types: Readonly<Record<string, SqlType>>): SystemTable {
  const columns = Object.entries(types).flatMap(([names, type]) =>
    names.split(' ').map((name) => [name, [type, null]]),
  );
  return catalogRelation(qualifiedName, () => [], Object.fromEntries(columns));
}
