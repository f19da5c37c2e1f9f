import { parseExpression } from '../../../../sql/syntax/parse.js';
import {
  type Catalog,
  canonicalSchema,
  DEFAULT_SCHEMA,
  objectKey,
  type SchemaObject,
} from '../../../catalog/catalog.js';
import { columnPosition } from '../../../catalog/column-position.js';
import type { ForeignKeyDefinition, IndexDefinition } from '../../../catalog/definitions.js';
import type { Relation } from '../../../catalog/relation.js';
import { columnsNamedIn } from '../../../ddl/stored-sql.js';
import { uniqueIndexOn } from '../../../writes/foreign-key.js';
import { builtInTypes, typeFunctions } from './built-in-types.js';
import {
  CLASS_OIDS,
  DEFAULT_SCHEMA_OID,
  FIRST_SYSTEM_RELATION_OID,
  hashedOid,
  keyConstraintOid,
  oidOf,
  SYSTEM_SCHEMA_OIDS,
} from './oids.js';
import type {
  PgClass,
  PgConstraint,
  PgForeignKey,
  PgIndex,
  PgObject,
  PgProc,
  PgTable,
  PgTrigger,
  PgType,
} from './pg-objects.js';

/** Objects of one kind, in the order of their OIDs. */
export class ObjectList<T extends PgObject> {
  readonly all: readonly T[];
  private readonly byOid: ReadonlyMap<number, T>;
  private readonly byName: ReadonlyMap<string, T>;

  constructor(objects: readonly T[]) {
    this.all = objects.toSorted((a, b) => a.oid - b.oid);
    this.byOid = new Map(objects.map((object) => [object.oid, object]));
    this.byName = new Map(objects.map((object) => [objectKey(object), object]));
  }

  withOid(oid: number): T | undefined {
    return this.byOid.get(oid);
  }

  named(name: SchemaObject): T | undefined {
    return this.byName.get(objectKey(name));
  }
}

const WELL_KNOWN_CLASSES: ReadonlyMap<string, number> = new Map(Object.entries(CLASS_OIDS));

/** System tables come first in a catalog and never change, so their places serve for their OIDs. */
function classesOf(relation: Relation, place: number): PgClass[] {
  const { schema, name, columns } = relation.definition;
  if (relation.kind === 'system') {
    const oid = WELL_KNOWN_CLASSES.get(name) ?? FIRST_SYSTEM_RELATION_OID + place;
    return [{ kind: 'system', oid, schema, name, columns, relation }];
  }
  const common = { oid: oidOf(relation.definition), schema, name, columns, comment: relation.definition.comment };
  if (relation.kind === 'view') return [{ ...common, kind: 'view', relation }];
  const table: PgTable = { ...common, kind: 'table', relation };
  const declared = relation.definition.indexes.filter(({ origin }) => origin !== 'foreignKey');
  return [table, ...declared.map((index) => indexOf(table, index))];
}

function indexOf(table: PgTable, definition: IndexDefinition): PgIndex {
  const { name, comment } = definition;
  const columns = definition.columns
    .map(({ column }) => table.columns[column])
    .map((column) => ({ name: column.name, type: column.type }));
  return { kind: 'index', oid: oidOf(definition), schema: table.schema, name, comment, columns, table, definition };
}

function foreignKeyOf(table: PgTable, definition: ForeignKeyDefinition, classes: ObjectList<PgClass>): PgForeignKey {
  const { name, columns } = definition;
  const parent = classes.named(definition.parent) as PgTable;
  const parentColumns = definition.parentColumns.map((column) => columnPosition(parent, { name: column }));
  const key = uniqueIndexOn(parent.relation.definition, parentColumns);
  const index = classes.withOid(oidOf(key as IndexDefinition)) as PgIndex;
  const oid = oidOf(definition);
  return { kind: 'foreignKey', oid, schema: table.schema, name, table, columns, definition, index, parentColumns };
}

function constraintsOf(object: PgClass, classes: ObjectList<PgClass>): PgConstraint[] {
  const { schema } = object;
  if (object.kind === 'index') {
    const { table, name, definition } = object;
    const kind = definition.origin;
    if (kind !== 'primaryKey' && kind !== 'unique') return [];
    const columns = definition.columns.map(({ column }) => column);
    return [{ kind, oid: keyConstraintOid(definition), schema, name, table, columns, index: object }];
  }
  if (object.kind !== 'table') return [];
  const { checks, foreignKeys } = object.relation.definition;
  return [
    ...checks.map((check): PgConstraint => {
      const columns = columnsNamedIn(parseExpression(check.sql)).map((name) => columnPosition(object, { name }));
      return { kind: 'check', oid: oidOf(check), schema, name: check.name, table: object, columns, sql: check.sql };
    }),
    ...foreignKeys.map((key) => foreignKeyOf(object, key, classes)),
  ];
}

function triggersOf(table: PgClass): PgTrigger[] {
  const triggers = table.kind === 'table' ? table.relation.definition.triggers : [];
  return triggers.map((definition) => ({
    oid: oidOf(definition),
    schema: table.schema,
    name: definition.name,
    table: table as PgTable,
    definition,
  }));
}

const objectsByCatalog = new WeakMap<Catalog, CatalogObjects>();

/** All that one catalog holds, with OIDs. It is worked out when something first asks, and kept with the catalog. */
export class CatalogObjects {
  static of(catalog: Catalog): CatalogObjects {
    let objects = objectsByCatalog.get(catalog);
    if (objects === undefined) {
      objects = new CatalogObjects(catalog);
      objectsByCatalog.set(catalog, objects);
    }
    return objects;
  }

  /** Each is its own `schema`. */
  readonly schemas: ObjectList<PgObject>;
  readonly classes: ObjectList<PgClass>;
  readonly constraints: ObjectList<PgConstraint>;
  readonly triggers: ObjectList<PgTrigger>;
  readonly procs: ObjectList<PgProc>;
  readonly types: ObjectList<PgType>;
  /** The tables at either end of a foreign key. */
  readonly linkedTables: ReadonlySet<PgTable>;

  private constructor(catalog: Catalog) {
    const taken = new Set<number>();
    const schemaOid = (name: string): number =>
      name === DEFAULT_SCHEMA ? DEFAULT_SCHEMA_OID : (SYSTEM_SCHEMA_OIDS.get(name) ?? hashedOid(name, taken));
    const schemaNames = [...SYSTEM_SCHEMA_OIDS.keys(), ...catalog.schemas];
    this.schemas = new ObjectList(schemaNames.map((name) => ({ oid: schemaOid(name), schema: name, name })));
    this.classes = new ObjectList(catalog.namedRelations().flatMap(classesOf));
    this.constraints = new ObjectList(this.classes.all.flatMap((object) => constraintsOf(object, this.classes)));
    this.triggers = new ObjectList(this.classes.all.flatMap(triggersOf));
    this.types = new ObjectList(builtInTypes());
    const routines = Array.from(catalog.routines.values(), ({ definition }) => {
      const { schema, name, comment } = definition;
      return { oid: oidOf(definition), schema, name, comment, definition };
    });
    this.procs = new ObjectList<PgProc>([...typeFunctions(this.types.all), ...routines]);
    this.linkedTables = new Set(
      this.constraints.all.flatMap((each) => (each.kind === 'foreignKey' ? [each.table, each.index.table] : [])),
    );
  }

  /** Takes either name of the default schema. */
  schemaNamed(name: string): PgObject | undefined {
    return this.schemas.named({ schema: name, name: canonicalSchema(name) });
  }
}
