import { BIGINT, BOOLEAN, INTEGER, JSON_TYPE, TEXT, TIMESTAMPTZ } from '../../sql/types/sql-type.js';
import type { ListenerDefinition } from '../catalog/definitions.js';
import type { SystemTable } from '../catalog/relation.js';
import type { EngineServices } from '../engine-services.js';
import type { ListenerStatus, QueuedEvent } from '../listener-host.js';
import { systemTable } from './system-tables.js';

/** Only committed listeners have a state. */
function committedListeners({ catalogs }: EngineServices): ListenerDefinition[] {
  return [...catalogs.current.listeners.values()];
}

function listenerTable(services: () => EngineServices): SystemTable {
  const listeners = (): (ListenerDefinition & ListenerStatus)[] =>
    committedListeners(services()).map((definition) => ({
      ...definition,
      ...services().listeners.status(definition.name),
    }));
  return systemTable('sys', 'asynceventlisteners', listeners, {
    name: [TEXT, ({ name }) => name],
    listener_class: [TEXT, ({ moduleName }) => moduleName],
    state: [TEXT, ({ state }) => state],
    batch_size: [INTEGER, ({ batchSize }) => batchSize],
    queued_events: [BIGINT, ({ queuedEvents }) => queuedEvents],
    queued_bytes: [BIGINT, ({ queuedBytes }) => queuedBytes],
    memory_bytes: [BIGINT, ({ memoryBytes }) => memoryBytes],
    lag_ms: [BIGINT, ({ lagMs }) => lagMs],
    delivered_events: [BIGINT, ({ deliveredEvents }) => deliveredEvents],
    failures: [BIGINT, ({ failures }) => failures],
    last_error: [TEXT, ({ lastError }) => lastError],
    persistence: [TEXT, ({ persistence }) => persistence ?? 'none'],
    disk_store: [TEXT, ({ diskStore }) => diskStore],
    batch_conflation: [BOOLEAN, ({ conflates }) => conflates ?? false],
    owner: [TEXT, ({ owner }) => owner ?? null],
  });
}

function batchTable(services: () => EngineServices): SystemTable {
  const events = (): (QueuedEvent & { readonly listener: string; readonly place: number })[] =>
    committedListeners(services()).flatMap(({ name, owner }) => {
      const batch = owner === undefined ? services().listeners.firstBatch(name) : [];
      return batch.map((event, index) => ({ ...event, listener: name, place: index + 1 }));
    });
  return systemTable('sys', 'listener_batches', events, {
    listener: [TEXT, ({ listener }) => listener],
    place: [INTEGER, ({ place }) => place],
    event_id: [TEXT, ({ id }) => id],
    committed_at: [TIMESTAMPTZ, ({ committedAtMicros }) => committedAtMicros],
    event_type: [TEXT, ({ type }) => type],
    schema_name: [TEXT, ({ schema }) => schema],
    table_name: [TEXT, ({ table }) => table],
    primary_key: [JSON_TYPE, ({ primaryKey }) => primaryKey],
    old_row: [JSON_TYPE, ({ oldRow }) => oldRow],
    new_row: [JSON_TYPE, ({ newRow }) => newRow],
  });
}

export function listenerTables(services: () => EngineServices): SystemTable[] {
  return [listenerTable(services), batchTable(services)];
}
