import { SqlError } from '../../sql/sql-error.js';
import type { DiskStore } from '../../storage/disk/disk-store.js';
import { recordKey } from '../../storage/disk/store-records.js';
import { RAISE, type WriteBatch } from '../../storage/disk/write-batch.js';
import { type Catalog, isQueueTable, SYSTEM_SCHEMAS } from './catalog.js';
import type {
  ArchiveStoreDefinition,
  DiskStoreDefinition,
  GrantsDefinition,
  ListenerDefinition,
  RoutineDefinition,
  TableDefinition,
  UserDefinition,
  ViewDefinition,
} from './definitions.js';
import { ACCESS_FORMAT } from './definitions.js';

export type StoredObject =
  | { readonly kind: 'schema'; readonly definition: string }
  | { readonly kind: 'table'; readonly definition: TableDefinition }
  | { readonly kind: 'view'; readonly definition: ViewDefinition }
  | { readonly kind: 'routine'; readonly definition: RoutineDefinition }
  | { readonly kind: 'listener'; readonly definition: ListenerDefinition }
  | { readonly kind: 'archiveStore'; readonly definition: ArchiveStoreDefinition }
  | { readonly kind: 'user'; readonly definition: UserDefinition }
  | { readonly kind: 'grants'; readonly definition: GrantsDefinition }
  | { readonly kind: 'diskStore'; readonly definition: DiskStoreDefinition };

export const CATALOG_PREFIX = 'catalog/';
export const NEXT_ID_KEY = recordKey('next-id');

export function parseStoredObject(record: Buffer): StoredObject {
  const object = JSON.parse(record.toString()) as StoredObject;
  if ((object.kind === 'user' || object.kind === 'grants') && object.definition.format !== ACCESS_FORMAT) {
    const problem = `have format version ${object.definition.format}, and this gridd reads version ${ACCESS_FORMAT}`;
    throw new SqlError('58P01', `the stored users and grants ${problem}`);
  }
  return object;
}

/** The committed objects, from the default store. */
export function readStoredObjects(main: DiskStore): StoredObject[] {
  return Array.from(main.records(CATALOG_PREFIX), ({ value }) => parseStoredObject(value));
}

/** By the names of their records. */
export function storedObjects(catalog: Catalog): Map<string, StoredObject> {
  const objects = new Map<string, StoredObject>();
  for (const name of catalog.schemas) objects.set(`schema/${name}`, { kind: 'schema', definition: name });
  for (const [key, relation] of catalog.relations) {
    const { kind, definition } = relation;
    if (!SYSTEM_SCHEMAS.has(definition.schema) || isQueueTable(relation))
      objects.set(`relation/${key}`, { kind, definition } as StoredObject);
  }
  for (const [key, { definition }] of catalog.routines) {
    if (!SYSTEM_SCHEMAS.has(definition.schema)) objects.set(`routine/${key}`, { kind: 'routine', definition });
  }
  for (const [key, definition] of catalog.listeners) objects.set(`listener/${key}`, { kind: 'listener', definition });
  for (const [key, definition] of catalog.diskStores)
    objects.set(`disk-store/${key}`, { kind: 'diskStore', definition });
  for (const [key, definition] of catalog.archiveStores)
    objects.set(`archive-store/${key}`, { kind: 'archiveStore', definition });
  for (const [key, definition] of catalog.users) objects.set(`user/${key}`, { kind: 'user', definition });
  for (const [key, definition] of catalog.grants) objects.set(`grants/${key}`, { kind: 'grants', definition });
  return objects;
}

/** The committed catalog, and its copy on disk: one JSON record for each object, written with the commit that made it. */
export class CatalogStore {
  /** In a cluster, it is raised past every id that any member has used. */
  nextId: number;

  /** `current` starts as the built-in objects alone. `highestStoredId` counts data that never committed too. */
  constructor(
    public current: Catalog,
    private readonly main: DiskStore,
    highestStoredId: number,
  ) {
    this.nextId = Math.max(main.data.counter(NEXT_ID_KEY), highestStoredId + 1);
  }

  /** For a table, index, listener or disk store, or as an `objectId`. */
  newId(): number {
    return this.nextId++;
  }

  /** Adds to a commit what turns the current catalog into `next`. */
  writeChanges(next: Catalog, batchFor: (disk: DiskStore) => WriteBatch): void {
    const batch = batchFor(this.main);
    const before = storedObjects(this.current);
    const after = storedObjects(next);
    batch.count(RAISE, NEXT_ID_KEY, this.nextId);
    for (const name of before.keys()) if (!after.has(name)) batch.set(recordKey(CATALOG_PREFIX + name), null);
    for (const [name, object] of after) {
      if (before.get(name)?.definition === object.definition) continue;
      batch.set(recordKey(CATALOG_PREFIX + name), Buffer.from(JSON.stringify(object)));
      // A rewritten table inherits counters, which must last even if it has no rows.
      const store = object.kind === 'table' ? next.table(object.definition).store : null;
      if (store?.image?.isPersistent) store.counters.writeMarks(batchFor(store.image.disk));
    }
  }
}
