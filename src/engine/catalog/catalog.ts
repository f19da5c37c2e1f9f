import { SqlError } from '../../sql/sql-error.js';
import type {
  ArchiveStoreDefinition,
  DiskStoreDefinition,
  GrantsDefinition,
  ListenerDefinition,
  UserDefinition,
} from './definitions.js';
import type { Relation, Routine, Table, View } from './relation.js';

export const DEFAULT_SCHEMA = 'app';
export const SYSTEM_SCHEMAS: ReadonlySet<string> = new Set(['sys', 'syscs_util', 'pg_catalog', 'information_schema']);

export interface ObjectName {
  readonly schema?: string | null | undefined;
  readonly name: string;
  readonly position?: number;
  /** Only a queue table's own definition has it. */
  readonly queueOf?: number;
}

export interface SchemaObject {
  readonly schema: string;
  readonly name: string;
}

/** `public` is another name for the default schema. */
export function canonicalSchema(schema: string): string {
  return schema === 'public' ? DEFAULT_SCHEMA : schema;
}

/** The key of a schema's object in a catalog's maps. Names cannot hold a NUL. */
export function objectKey({ schema, name, queueOf }: SchemaObject & Pick<ObjectName, 'queueOf'>): string {
  return queueOf !== undefined ? queueKey(queueOf) : `${canonicalSchema(schema)}\0${name}`;
}

function queueKey(listenerId: number): string {
  return `queue ${listenerId}`;
}

export function isQueueTable(relation: Relation): boolean {
  return relation.kind === 'table' && relation.definition.queueOf !== undefined;
}

export function displayName({ schema, name }: ObjectName): string {
  return schema ? `${schema}.${name}` : name;
}

export interface CatalogContents {
  readonly schemas: ReadonlySet<string>;
  readonly relations: ReadonlyMap<string, Relation>;
  readonly routines: ReadonlyMap<string, Routine>;
  readonly listeners: ReadonlyMap<string, ListenerDefinition>;
  readonly diskStores: ReadonlyMap<string, DiskStoreDefinition>;
  readonly archiveStores: ReadonlyMap<string, ArchiveStoreDefinition>;
  readonly users: ReadonlyMap<string, UserDefinition>;
  readonly grants: ReadonlyMap<string, GrantsDefinition>;
}

function changed<V>(map: ReadonlyMap<string, V>, key: string, value: V | null): Map<string, V> {
  const copy = new Map(map);
  if (value === null) copy.delete(key);
  else copy.set(key, value);
  return copy;
}

function find<V>(map: ReadonlyMap<string, V>, { schema, name }: ObjectName, path: readonly string[]): V | undefined {
  for (const candidate of schema ? [schema] : ['pg_catalog', ...path]) {
    const found = map.get(objectKey({ schema: candidate, name }));
    if (found !== undefined) return found;
  }
  return undefined;
}

/**
 * Everything that DDL has declared. A catalog never changes: DDL makes a new one, which its transaction
 * sees at once and others see when it commits. A plan is good for as long as its catalog is the current one.
 */
export class Catalog implements CatalogContents {
  readonly schemas: ReadonlySet<string>;
  readonly relations: ReadonlyMap<string, Relation>;
  readonly routines: ReadonlyMap<string, Routine>;
  readonly listeners: ReadonlyMap<string, ListenerDefinition>;
  readonly diskStores: ReadonlyMap<string, DiskStoreDefinition>;
  readonly archiveStores: ReadonlyMap<string, ArchiveStoreDefinition>;
  readonly users: ReadonlyMap<string, UserDefinition>;
  readonly grants: ReadonlyMap<string, GrantsDefinition>;

  constructor(contents: CatalogContents) {
    this.schemas = contents.schemas;
    this.relations = contents.relations;
    this.routines = contents.routines;
    this.listeners = contents.listeners;
    this.diskStores = contents.diskStores;
    this.archiveStores = contents.archiveStores;
    this.users = contents.users;
    this.grants = contents.grants;
  }

  findRelation(name: ObjectName, searchPath: readonly string[]): Relation | undefined {
    if (name.queueOf !== undefined) return this.relations.get(queueKey(name.queueOf));
    return find(this.relations, name, searchPath);
  }

  /** Throws 42P01 if there is none. */
  relation(name: ObjectName, searchPath: readonly string[]): Relation {
    const relation = this.findRelation(name, searchPath);
    if (relation !== undefined) return relation;
    throw new SqlError('42P01', `relation "${displayName(name)}" does not exist`, { position: name.position });
  }

  /** Throws 42809 for a view or a system table. */
  table(name: ObjectName, searchPath: readonly string[] = []): Table {
    const relation = this.relation(name, searchPath);
    if (relation.kind === 'table') return relation;
    const what = relation.kind === 'view' ? 'a view' : 'a system table';
    throw new SqlError('42809', `"${name.name}" is ${what}, not a table`, { position: name.position });
  }

  /** A schema has at most one function or procedure of a name. */
  findRoutine(name: ObjectName, searchPath: readonly string[]): Routine | undefined {
    return find(this.routines, name, searchPath);
  }

  /** Those that SQL can name. */
  tables(): Table[] {
    return this.storedTables().filter((table) => !isQueueTable(table));
  }

  /** With the queue tables of a cluster's listeners. */
  storedTables(): Table[] {
    return [...this.relations.values()].filter((relation) => relation.kind === 'table');
  }

  /** The tables, views and system tables that SQL can name. */
  namedRelations(): Relation[] {
    return [...this.relations.values()].filter((relation) => !isQueueTable(relation));
  }

  queueTable({ id }: ListenerDefinition): Table | undefined {
    return this.relations.get(queueKey(id)) as Table | undefined;
  }

  views(): View[] {
    return [...this.relations.values()].filter((relation) => relation.kind === 'view');
  }

  withSchema(name: string, exists: boolean): Catalog {
    const schemas = new Set(this.schemas);
    if (exists) schemas.add(name);
    else schemas.delete(name);
    return new Catalog({ ...this, schemas });
  }

  /** Adds the relation, or replaces the one of its name. */
  withRelation(relation: Relation): Catalog {
    return new Catalog({ ...this, relations: changed(this.relations, objectKey(relation.definition), relation) });
  }

  withoutRelation({ definition }: Relation): Catalog {
    return new Catalog({ ...this, relations: changed(this.relations, objectKey(definition), null) });
  }

  withRoutine(name: SchemaObject, routine: Routine | null): Catalog {
    return new Catalog({ ...this, routines: changed(this.routines, objectKey(name), routine) });
  }

  withDiskStore(name: string, store: DiskStoreDefinition | null): Catalog {
    return new Catalog({ ...this, diskStores: changed(this.diskStores, name, store) });
  }

  withArchiveStore(name: string, store: ArchiveStoreDefinition | null): Catalog {
    return new Catalog({ ...this, archiveStores: changed(this.archiveStores, name, store) });
  }

  withUser(name: string, user: UserDefinition | null): Catalog {
    return new Catalog({ ...this, users: changed(this.users, name, user) });
  }

  withGrants(grantee: string, grants: GrantsDefinition | null): Catalog {
    return new Catalog({ ...this, grants: changed(this.grants, grantee, grants) });
  }

  /** A listener that SQL may name: one that is not part of another object. */
  userListener(name: string): ListenerDefinition | undefined {
    const listener = this.listeners.get(name);
    return listener?.owner === undefined ? listener : undefined;
  }

  withListener(name: string, listener: ListenerDefinition | null): Catalog {
    return new Catalog({ ...this, listeners: changed(this.listeners, name, listener) });
  }
}
