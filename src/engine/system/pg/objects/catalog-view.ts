import { SqlError } from '../../../../sql/sql-error.js';
import { parseDottedName, parseTypeName } from '../../../../sql/syntax/parse.js';
import { quoteName } from '../../../../sql/syntax/print.js';
import type { ReferenceAlias } from '../../../../sql/types/sql-type.js';
import { typeOid } from '../../../../sql/types/type-identifiers.js';
import type { ObjectNames } from '../../../../sql/types/value-context.js';
import {
  type Catalog,
  canonicalSchema,
  DEFAULT_SCHEMA,
  displayName,
  type ObjectName,
} from '../../../catalog/catalog.js';
import type { ClusterHost } from '../../../cluster/cluster-host.js';
import type { Settings } from '../../../settings/settings.js';
import { CatalogObjects, type ObjectList } from './catalog-objects.js';
import { formatType } from './format-type.js';
import type { PgClass, PgObject } from './pg-objects.js';
import { owningRole, type PgRole, rolesOf } from './roles.js';

export interface Viewer {
  readonly user: string;
  readonly database: string;
  readonly settings: Settings;
  readonly services: { readonly cluster: Pick<ClusterHost, 'estimateRows'> | null };
}

/** Reads text that stands in a string, so a position in it would mean nothing to the user. */
function parseInside<T>(text: string, code: string, parse: (text: string) => T): T {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    if (error.code === '42601') throw new SqlError(code, `invalid name syntax: "${text}"`);
    throw new SqlError(error.code, error.message);
  }
}

/** A catalog as one connection sees it. */
export class CatalogView implements ObjectNames {
  constructor(
    readonly catalog: Catalog,
    readonly viewer: Viewer,
  ) {}

  get objects(): CatalogObjects {
    return CatalogObjects.of(this.catalog);
  }

  /** The first owns whatever no other does. */
  get roles(): PgRole[] {
    return rolesOf(this.catalog, this.viewer.user);
  }

  ownerOf(object: PgClass): PgRole {
    return owningRole(this.catalog, this.roles, object);
  }

  dottedName(text: string): ObjectName {
    return parseInside(text, '42602', parseDottedName);
  }

  /** The schemas of the search path that exist. */
  get searchPath(): string[] {
    return [...new Set(this.viewer.settings.searchPath)].filter((schema) => this.objects.schemaNamed(schema));
  }

  /** Tools take every schema but PostgreSQL's own two for the user's data, so `sys` is listed only on request. */
  listed<T extends PgObject>({ all }: ObjectList<T>): readonly T[] {
    return this.viewer.settings.searchPath.includes('sys') ? all : all.filter(({ schema }) => schema !== 'sys');
  }

  schemaNames(name: string): readonly string[] {
    if (canonicalSchema(name) !== DEFAULT_SCHEMA) return [name];
    const shown = this.viewer.settings.defaultSchemaName;
    return [shown, shown === DEFAULT_SCHEMA ? 'public' : DEFAULT_SCHEMA];
  }

  /** Whether the object's bare name finds it. */
  isVisible<T extends PgObject>(list: ObjectList<T>, object: T): boolean {
    return this.find(list, { name: object.name }) === object;
  }

  qualifiedName({ schema, name }: PgObject): string {
    return `${quoteName(this.schemaNames(schema)[0])}.${quoteName(name)}`;
  }

  shortestName<T extends PgObject>(list: ObjectList<T>, object: T): string {
    return this.isVisible(list, object) ? quoteName(object.name) : this.qualifiedName(object);
  }

  nameOf(alias: ReferenceAlias, oid: number): string | undefined {
    const { objects } = this;
    switch (alias) {
      case 'regclass':
      case 'regproc': {
        const list: ObjectList<PgObject> = alias === 'regclass' ? objects.classes : objects.procs;
        const object = list.withOid(oid);
        return object && this.shortestName(list, object);
      }
      case 'regtype':
        return formatType(objects.types, oid, null);
      case 'regnamespace': {
        const schema = objects.schemas.withOid(oid);
        return schema && quoteName(this.schemaNames(schema.name)[0]);
      }
      case 'regrole': {
        const role = this.roles.find((each) => each.oid === oid);
        return role && quoteName(role.name);
      }
    }
  }

  oidOf(alias: ReferenceAlias, text: string): number {
    if (alias === 'regtype') return this.typeOidOf(text);
    const { objects } = this;
    const name = this.dottedName(text);
    const missing = (code: string, what: string): never => {
      throw new SqlError(code, `${what} "${displayName(name)}" does not exist`);
    };
    switch (alias) {
      case 'regclass':
        return this.find(objects.classes, name)?.oid ?? missing('42P01', 'relation');
      case 'regproc':
        return this.find(objects.procs, name)?.oid ?? missing('42883', 'function');
      case 'regnamespace':
        return objects.schemaNamed(displayName(name))?.oid ?? missing('3F000', 'schema');
      case 'regrole':
        return this.roles.find((role) => role.name === displayName(name))?.oid ?? missing('42704', 'role');
    }
  }

  /** Names such as `jsonb` and `_int4` are pg_type's alone. CHAR is SQL's type, and not the one of that name there. */
  private typeOidOf(text: string): number {
    const listed = text === 'char' ? undefined : this.find(this.objects.types, { name: text });
    return listed?.oid ?? typeOid(parseInside(text, '42601', parseTypeName));
  }

  private find<T extends PgObject>(list: ObjectList<T>, { schema, name }: ObjectName): T | undefined {
    for (const candidate of schema ? [schema] : ['pg_catalog', ...this.viewer.settings.searchPath]) {
      const found = list.named({ schema: candidate, name });
      if (found !== undefined) return found;
    }
    return undefined;
  }
}
