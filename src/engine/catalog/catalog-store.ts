import { type DiskStore, recordKey } from '../../storage/disk/disk-store.js';
import type { Summary } from '../../storage/disk/group-writer.js';
import type { WriteBatch } from '../../storage/disk/write-batch.js';
import { HybridClock } from '../transactions/hybrid-clock.js';
import type { Catalog } from './catalog.js';
import type { ListenerDefinition, RoutineDefinition, TableDefinition, ViewDefinition } from './definitions.js';

export type StoredObject =
  | { readonly kind: 'schema'; readonly definition: string }
  | { readonly kind: 'table'; readonly definition: TableDefinition }
  | { readonly kind: 'view'; readonly definition: ViewDefinition }
  | { readonly kind: 'routine'; readonly definition: RoutineDefinition }
  | { readonly kind: 'listener'; readonly definition: ListenerDefinition };

interface Progress {
  readonly nextId: number;
  readonly lastStamp: number;
}

const CATALOG_PREFIX = 'catalog/';
const PROGRESS_RECORD = 'progress';

function storedObjects(catalog: Catalog): Map<string, StoredObject> {
  const objects = new Map<string, StoredObject>();
  for (const name of catalog.schemas) objects.set(`schema/${name}`, { kind: 'schema', definition: name });
  for (const [key, relation] of catalog.relations) {
    if (relation.kind === 'system') continue;
    objects.set(`relation/${key}`, { kind: relation.kind, definition: relation.definition } as StoredObject);
  }
  for (const [key, { definition }] of catalog.routines) objects.set(`routine/${key}`, { kind: 'routine', definition });
  for (const [key, definition] of catalog.listeners) objects.set(`listener/${key}`, { kind: 'listener', definition });
  return objects;
}

/** The committed catalog, and its copy on disk: one JSON record for each object, written with the commit that made it. */
export class CatalogStore implements Summary {
  readonly clock: HybridClock;
  private nextId: number;

  /** `current` starts as the built-in objects alone. `storedIds` are all those in use on disk, committed or not. */
  constructor(
    public current: Catalog,
    private readonly disk: DiskStore,
    storedIds: readonly number[],
  ) {
    const text = disk.readRecord(PROGRESS_RECORD);
    const progress = text === undefined ? { nextId: 1, lastStamp: 0 } : (JSON.parse(text) as Progress);
    this.nextId = Math.max(progress.nextId, (storedIds.at(-1) ?? 0) + 1);
    this.clock = new HybridClock(progress.lastStamp);
  }

  /** For a table, index or listener. */
  newId(): number {
    return this.nextId++;
  }

  readObjects(): StoredObject[] {
    return this.disk.readRecords(CATALOG_PREFIX).map((text) => JSON.parse(text) as StoredObject);
  }

  /** Adds to a batch what turns the current catalog into `next`. */
  writeChanges(batch: WriteBatch, next: Catalog, summaries: Set<Summary>): void {
    const before = storedObjects(this.current);
    const after = storedObjects(next);
    for (const name of before.keys()) if (!after.has(name)) batch.set(recordKey(CATALOG_PREFIX + name), null);
    for (const [name, object] of after) {
      if (before.get(name)?.definition === object.definition) continue;
      batch.set(recordKey(CATALOG_PREFIX + name), Buffer.from(JSON.stringify(object)));
      // A rewritten table inherits counters, which must last even if it has no rows.
      if (object.kind === 'table' && object.definition.persistent) {
        summaries.add(next.table(object.definition).store.counters);
      }
    }
  }

  writeSummary(batch: WriteBatch): void {
    const progress: Progress = { nextId: this.nextId, lastStamp: this.clock.last };
    batch.set(recordKey(PROGRESS_RECORD), Buffer.from(JSON.stringify(progress)));
  }
}
