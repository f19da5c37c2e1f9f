// Tables, views and indexes share the names of their schema. A table's constraints have names of their own.
import { SqlError } from '../../sql/sql-error.js';
import { type Catalog, canonicalSchema, type ObjectName, type SchemaObject } from '../catalog/catalog.js';
import type { TableDefinition } from '../catalog/definitions.js';
import type { Table } from '../catalog/relation.js';
import type { CatalogChange } from './catalog-change.js';

/** Leaves room for the suffix in a name of any characters. */
const MAX_STEM_LENGTH = 100;

export function hasIndexNamed({ indexes }: TableDefinition, name: string): boolean {
  return indexes.some((index) => index.origin !== 'foreignKey' && index.name === name);
}

/** The table that `owns` an index or trigger, in the name's schema or else the first of the search path that has one. */
export function findOwner(
  { catalog, searchPath }: CatalogChange,
  { schema }: ObjectName,
  owns: (table: TableDefinition) => boolean,
): Table | undefined {
  const owners = catalog.tables().filter(({ definition }) => owns(definition));
  const schemas = schema ? [canonicalSchema(schema)] : searchPath;
  return schemas.flatMap((each) => owners.filter(({ definition }) => definition.schema === each))[0];
}

export function isRelationName(catalog: Catalog, { schema, name }: SchemaObject): boolean {
  if (catalog.findRelation({ schema, name }, []) !== undefined) return true;
  return catalog.tables().some(({ definition }) => definition.schema === schema && hasIndexNamed(definition, name));
}

export function relationExists(name: string, position?: number): SqlError {
  return new SqlError('42P07', `relation "${name}" already exists`, { position });
}

export function isConstraintName(table: TableDefinition, name: string): boolean {
  const keys = table.indexes.filter(({ origin }) => origin === 'primaryKey' || origin === 'unique');
  return [...keys, ...table.checks, ...table.foreignKeys].some((constraint) => constraint.name === name);
}

/** PostgreSQL's name for what the user left unnamed, such as `orders_pkey` or `orders_qty_check1`. */
export function madeUpName(parts: readonly string[], suffix: string, isTaken: (name: string) => boolean): string {
  const stem = Array.from(parts.join('_')).slice(0, MAX_STEM_LENGTH).join('');
  for (let attempt = 0; ; attempt++) {
    const name = `${stem}_${suffix}${attempt || ''}`;
    if (!isTaken(name)) return name;
  }
}
