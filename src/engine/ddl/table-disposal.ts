// Giving back the memory and disk space of tables and indexes that no catalog has any more.
import { recordKey } from '../../storage/disk/disk-store.js';
import type { OrderedIndex } from '../../storage/indexes/ordered-index.js';
import { countersRecord } from '../../storage/table/table-counters.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { EngineServices } from '../engine-services.js';
import { TableGate } from '../transactions/table-gate.js';

/** In the background. What a stop or a failure leaves behind is erased at the next start. */
export function eraseFromDisk({ storage: { disk }, log }: EngineServices, id: number, persistent: boolean): void {
  const report = (error: unknown): void => log.warn({ err: error }, 'could not erase dropped data from the disk store');
  if (persistent) disk.writer.write((batch) => batch.set(recordKey(countersRecord(id)), null)).catch(report);
  disk.erase(id, persistent).catch(report);
}

export function disposeIndex(services: EngineServices, store: TableStore, index: OrderedIndex): void {
  TableGate.of(store).afterReaders(() => {
    if (store.isClosed) return;
    store.resident.detachIndex(index);
    if (store.overflows) eraseFromDisk(services, index.id, store.versions.durable);
  });
}

export function disposeStore(services: EngineServices, store: TableStore): void {
  TableGate.of(store).afterReaders(() => {
    store.close();
    const indexIds = store.overflows ? store.resident.secondaryIndexes.map(({ id }) => id) : [];
    if (store.image !== null)
      for (const id of [store.id, ...indexIds]) eraseFromDisk(services, id, store.versions.durable);
  });
}
