import { ACCESS_TABLES } from '../access/access-tables.js';
import { Catalog, DEFAULT_SCHEMA, objectKey } from '../catalog/catalog.js';
import type { EngineServices } from '../engine-services.js';
import { LOADER_TABLE } from '../loaders/loader-table.js';
import { connectionTables } from '../monitoring/connection-tables.js';
import { statementTables } from '../monitoring/statement-tables.js';
import { archiveTables } from './archive-tables.js';
import { listenerTables } from './listener-tables.js';
import { memberTables } from './member-tables.js';
import { levelFunctions } from './memory-routines.js';
import { POSTGRES_RELATIONS } from './pg/postgres-relations.js';
import { storageTables } from './storage-tables.js';
import { TABLE_DEFINITIONS } from './table-definitions.js';

/** What a server has before any DDL. `services` is not called until a statement runs. */
export function builtInCatalog(services: () => EngineServices): Catalog {
  const relations = [
    ...POSTGRES_RELATIONS,
    ...storageTables(services),
    ...memberTables(services),
    ...listenerTables(services),
    ...archiveTables(services),
    LOADER_TABLE,
    ...ACCESS_TABLES,
    ...connectionTables(services),
    ...statementTables(services),
    TABLE_DEFINITIONS,
  ];
  const routines = levelFunctions(() => services().budget);
  return new Catalog({
    schemas: new Set([DEFAULT_SCHEMA]),
    relations: new Map(relations.map((table) => [objectKey(table.definition), table])),
    routines: new Map(routines.map((routine) => [objectKey(routine.definition), routine])),
    listeners: new Map(),
    diskStores: new Map(),
    archiveStores: new Map(),
    users: new Map(),
    grants: new Map(),
  });
}
