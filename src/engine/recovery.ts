import { TableStore } from '../storage/table/table-store.js';
import { Catalog, DEFAULT_SCHEMA, objectKey } from './catalog/catalog.js';
import type { RoutineDefinition } from './catalog/definitions.js';
import type { Relation, Routine } from './catalog/relation.js';
import { storageShapeOf } from './catalog/storage-shape.js';
import { eraseFromDisk } from './ddl/table-disposal.js';
import type { EngineServices } from './engine-services.js';
import { loadImplementation, routineOf } from './routines/module-routine.js';

/** A routine whose module is missing must not keep the server from starting. Its calls fail instead. */
async function recoverRoutine(definition: RoutineDefinition, { resolveModule, log }: EngineServices): Promise<Routine> {
  try {
    return routineOf(definition, await loadImplementation(definition.externalName, resolveModule));
  } catch (error) {
    log.warn({ routine: definition.name }, (error as Error).message);
    return routineOf(definition, () => {
      throw error;
    });
  }
}

/** Makes the stored catalog the current one, and reads the persistent tables back. */
export async function recover(services: EngineServices, storedIds: readonly number[]): Promise<void> {
  const { catalogs, storage } = services;
  const schemas = new Set([DEFAULT_SCHEMA]);
  const relations = new Map<string, Relation>(catalogs.current.relations);
  const routines = new Map(catalogs.current.routines);
  const listeners = new Map(catalogs.current.listeners);
  for (const object of catalogs.readObjects()) {
    if (object.kind === 'schema') schemas.add(object.definition);
    else if (object.kind === 'view') relations.set(objectKey(object.definition), object);
    else if (object.kind === 'listener') listeners.set(object.definition.name, object.definition);
    else if (object.kind === 'routine') {
      routines.set(objectKey(object.definition), await recoverRoutine(object.definition, services));
    } else {
      const store = new TableStore(storageShapeOf(object.definition), storage);
      if (object.definition.persistent) store.recover();
      relations.set(objectKey(object.definition), { ...object, store });
    }
  }
  catalogs.current = new Catalog({ schemas, relations, routines, listeners });

  const tables = catalogs.current.tables();
  const liveIds = new Set(
    tables.flatMap(({ definition }) => [definition.id, ...definition.indexes.map(({ id }) => id)]),
  );
  // These are left from a DROP that had not finished, or from DDL that never committed.
  for (const id of storedIds) if (!liveIds.has(id)) eraseFromDisk(services, id, true);
  services.listeners.configure([...listeners.values()]);
}
