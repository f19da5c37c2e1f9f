import type { Catalog, SchemaObject } from './catalog.js';
import type { ForeignKeyDefinition } from './definitions.js';
import type { Table } from './relation.js';

export interface Reference {
  readonly child: Table;
  readonly foreignKey: ForeignKeyDefinition;
}

export function isSameObject(a: SchemaObject, b: SchemaObject): boolean {
  return a.schema === b.schema && a.name === b.name;
}

/** The foreign keys that refer to a table, its own included. */
export function referencesTo(catalog: Catalog, { definition }: Table): Reference[] {
  return catalog
    .tables()
    .flatMap((child) =>
      child.definition.foreignKeys
        .filter(({ parent }) => isSameObject(parent, definition))
        .map((foreignKey) => ({ child, foreignKey })),
    );
}

export function tablesColocatedWith(catalog: Catalog, { definition }: Table): Table[] {
  return catalog.tables().filter(({ definition: { distribution } }) => {
    const parent = distribution.kind === 'partitioned' ? distribution.colocatedWith : undefined;
    return parent !== undefined && isSameObject(parent, definition);
  });
}
