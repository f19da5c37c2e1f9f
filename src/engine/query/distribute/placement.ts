// Where a table's rows are, as far as plans need to know.
import type { Catalog } from '../../catalog/catalog.js';
import { readsArchive, type TableDefinition } from '../../catalog/definitions.js';
import type { Table } from '../../catalog/relation.js';

/** Whether any copy can answer a read. Reading a row that idles, or loading one, changes the table, so its primary must. */
export function isReadFromAnyCopy(definition: TableDefinition): boolean {
  const { distribution, expiry, loader } = definition;
  const idles = expiry?.entryIdleMs !== undefined || expiry?.tableIdleMs !== undefined;
  return distribution.kind === 'replicated' && !idles && loader === undefined && !readsArchive(definition);
}

export function isOnEveryMember({ definition }: Table): boolean {
  return isReadFromAnyCopy(definition) && definition.serverGroups.length === 0;
}

/** Whether each member that may hold rows of `home` has a copy of those of the tables that are read from any copy. */
export function hasCopiesOf(home: Table, tables: readonly Table[]): boolean {
  const own = home.definition.serverGroups;
  return tables.every(
    ({ definition }) =>
      !isReadFromAnyCopy(definition) ||
      definition.serverGroups.length === 0 ||
      (own.length > 0 && own.every((group) => definition.serverGroups.includes(group))),
  );
}

/** The same number for tables whose buckets of one number are on the same members. */
export function placementOf(catalog: Catalog, definition: TableDefinition): number {
  const { distribution } = definition;
  const parent = distribution.kind === 'partitioned' && distribution.colocatedWith;
  const relation = parent ? catalog.findRelation(parent, []) : undefined;
  return relation?.kind === 'table' ? placementOf(catalog, relation.definition) : definition.objectId;
}
