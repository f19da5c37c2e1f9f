import type { DiskStore } from '../storage/disk/disk-store.js';
import { Catalog, objectKey } from './catalog/catalog.js';
import type { StoredObject } from './catalog/catalog-store.js';
import type { RoutineDefinition } from './catalog/definitions.js';
import type { Routine } from './catalog/relation.js';
import { eraseFromDisk, openStore } from './ddl/table-lifetime.js';
import type { EngineServices } from './engine-services.js';
import { loadImplementation, routineOf } from './routines/module-routine.js';

/** A routine whose module is missing must not keep the server from starting. Its calls fail instead. */
export async function recoverRoutine(
  definition: RoutineDefinition,
  { resolveModule, log }: EngineServices,
): Promise<Routine> {
  try {
    return routineOf(definition, await loadImplementation(definition.externalName, resolveModule));
  } catch (error) {
    log.warn({ routine: definition.name }, (error as Error).message);
    return routineOf(definition, () => {
      throw error;
    });
  }
}

/** Adds the stored objects to the built-in catalog, and reads the persistent tables back. */
export async function recover(
  services: EngineServices,
  objects: readonly StoredObject[],
  storedIds: ReadonlyMap<DiskStore, readonly number[]>,
): Promise<void> {
  const { catalogs } = services;
  const schemas = new Set(catalogs.current.schemas);
  const relations = new Map(catalogs.current.relations);
  const routines = new Map(catalogs.current.routines);
  const listeners = new Map(catalogs.current.listeners);
  const archiveStores = new Map(catalogs.current.archiveStores);
  const diskStores = new Map(catalogs.current.diskStores);
  const users = new Map(catalogs.current.users);
  const grants = new Map(catalogs.current.grants);
  for (const { kind, definition } of objects) if (kind === 'diskStore') diskStores.set(definition.name, definition);
  for (const object of objects) {
    if (object.kind === 'schema') schemas.add(object.definition);
    else if (object.kind === 'view') relations.set(objectKey(object.definition), object);
    else if (object.kind === 'listener') listeners.set(object.definition.name, object.definition);
    else if (object.kind === 'archiveStore') archiveStores.set(object.definition.name, object.definition);
    else if (object.kind === 'user') users.set(object.definition.name, object.definition);
    else if (object.kind === 'grants') grants.set(object.definition.grantee, object.definition);
    else if (object.kind === 'routine') {
      routines.set(objectKey(object.definition), await recoverRoutine(object.definition, services));
    } else if (object.kind === 'table') {
      const store = openStore(services, diskStores, object.definition);
      if (object.definition.persistent) store.recover();
      relations.set(objectKey(object.definition), { ...object, store });
    }
  }
  catalogs.current = new Catalog({ schemas, relations, routines, listeners, diskStores, archiveStores, users, grants });

  const tables = catalogs.current.storedTables();
  const liveIds = new Set(
    tables.flatMap(({ definition }) => [definition.id, ...definition.indexes.map(({ id }) => id)]),
  );
  for (const { id } of listeners.values()) liveIds.add(id);
  // These are left from a DROP that had not finished, or from DDL that never committed.
  for (const [disk, ids] of storedIds) {
    for (const id of ids) if (!liveIds.has(id)) eraseFromDisk(services, disk, id, true);
  }
  services.listeners.configure(catalogs.current);
}
