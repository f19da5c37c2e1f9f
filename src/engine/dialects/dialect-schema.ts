import type { ForeignKey, ObjectName, SchemaView, TableShape } from '../../sql/dialects/schema-view.js';
import { identifier } from '../../sql/dialects/statements/table-parts.js';
import { type Catalog, canonicalSchema } from '../catalog/catalog.js';
import { primaryKeyColumns } from '../catalog/definitions.js';
import { isSameObject, referencesTo } from '../catalog/references.js';
import type { Table } from '../catalog/relation.js';
import { SETTING_DEFINITIONS } from '../settings/setting-definitions.js';
import type { Settings } from '../settings/settings.js';
import { identityCounters } from '../writes/identity-counter.js';

/** A catalog, as a translation sees it through one connection's settings. */
export class DialectSchema implements SchemaView {
  constructor(
    private readonly catalog: Catalog,
    private readonly settings: Settings,
  ) {}

  get currentSchema(): string {
    return this.settings.currentSchema(this.catalog);
  }

  table(name: ObjectName): TableShape | undefined {
    const relation = this.catalog.findRelation(name, this.settings.searchPath);
    if (relation?.kind === 'table') return shapeOf(relation);
    return relation && { columns: relation.definition.columns, primaryKey: [], uniqueKeys: [], constraintNames: [] };
  }

  keysTo(name: ObjectName): ForeignKey[] {
    const table = this.catalog.findRelation(name, this.settings.searchPath);
    const references = table?.kind === 'table' ? referencesTo(this.catalog, table) : [];
    return references
      .filter(({ child, foreignKey }) => !isSameObject(child.definition, foreignKey.parent))
      .map(({ child: { definition }, foreignKey: { name, columns, parent, parentColumns, onDelete, onUpdate } }) => ({
        child: { schema: definition.schema, name: definition.name },
        constraint: {
          kind: 'foreignKey',
          position: 0,
          name,
          columns: columns.map((column) => identifier(definition.columns[column].name, 0)),
          parent: { kind: 'qualifiedName', position: 0, ...parent },
          parentColumns: parentColumns.map((column) => identifier(column, 0)),
          onDelete,
          onUpdate,
        },
      }));
  }

  hasRoutine(name: ObjectName): boolean {
    return this.catalog.findRoutine(name, this.settings.searchPath) !== undefined;
  }

  hasSchema(name: string): boolean {
    return this.catalog.schemas.has(canonicalSchema(name));
  }

  setting(name: string): string | undefined {
    return SETTING_DEFINITIONS.has(name) ? this.settings.show(name) : undefined;
  }
}

function shapeOf(table: Table): TableShape {
  const { columns, indexes, checks, foreignKeys } = table.definition;
  const keys = indexes.filter(({ origin }) => origin === 'primaryKey' || origin === 'unique');
  const [counter] = identityCounters(table);
  return {
    columns,
    primaryKey: primaryKeyColumns(table.definition).map((column) => columns[column].name),
    uniqueKeys: indexes
      .filter(({ unique }) => unique)
      .map((index) => index.columns.map(({ column }) => columns[column].name)),
    constraintNames: [...keys, ...checks, ...foreignKeys].map(({ name }) => name),
    nextIdentity: counter && BigInt(counter.next),
  };
}
