// Opening a table's store, and giving back the memory and disk space of what no catalog has any more.
import type { DiskStore } from '../../storage/disk/disk-store.js';
import type { OrderedIndex } from '../../storage/indexes/ordered-index.js';
import { TableStore } from '../../storage/table/table-store.js';
import type { Catalog } from '../catalog/catalog.js';
import type { TableDefinition } from '../catalog/definitions.js';
import { storageShapeOf } from '../catalog/storage-shape.js';
import type { EngineServices } from '../engine-services.js';
import { TableGate } from '../transactions/table-gate.js';

export function openStore(
  services: EngineServices,
  diskStores: Catalog['diskStores'],
  definition: TableDefinition,
): TableStore {
  const disk = services.disks.get(
    definition.diskStore === undefined ? undefined : diskStores.get(definition.diskStore),
  );
  const isShared = services.cluster !== null;
  const store = new TableStore({ ...storageShapeOf(definition), isShared }, services.storage, disk);
  // It owns nothing until the cluster says so.
  if (isShared) store.counts.own = new Uint8Array(0);
  if (store.overflow !== null) store.overflow.pressure = services.budget;
  return store;
}

/** In the background. What a stop or a failure leaves behind is erased at the next start. */
export function eraseFromDisk({ log }: EngineServices, disk: DiskStore, id: number, persistent: boolean): void {
  disk.erase(id, persistent).catch((error: unknown) => {
    log.warn({ err: error, diskStore: disk.name }, 'could not erase dropped data from the disk store');
  });
}

export function disposeIndex(services: EngineServices, store: TableStore, index: OrderedIndex): void {
  TableGate.of(store).afterReaders(() => {
    if (store.isClosed) return;
    store.resident.detachIndex(index);
    const image = store.overflow?.image;
    if (image !== undefined) eraseFromDisk(services, image.disk, index.id, image.isPersistent);
  });
}

export function disposeStore(services: EngineServices, store: TableStore): void {
  TableGate.of(store).afterReaders(() => {
    store.close();
    const { image } = store;
    const indexIds = store.overflows ? store.resident.secondaryIndexes.map(({ id }) => id) : [];
    if (image === null) return;
    for (const id of [store.id, ...indexIds]) eraseFromDisk(services, image.disk, id, image.isPersistent);
  });
}
