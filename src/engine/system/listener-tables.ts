import { BIGINT, BOOLEAN, INTEGER, JSON_TYPE, TEXT, TIMESTAMPTZ } from '../../sql/types/sql-type.js';
import type { ListenerDefinition } from '../catalog/definitions.js';
import type { SystemTable } from '../catalog/relation.js';
import type { EngineServices } from '../engine-services.js';
import type { Task } from '../execution/task.js';
import type { QueuedEvent, QueueStatus } from '../listener-host.js';
import { queuesOf } from '../queue-access.js';
import { systemTable } from './system-tables.js';

type PlacedEvent = QueuedEvent & { readonly listener: string; readonly place: number };

/** Only committed listeners have a state. */
function committedListeners({ catalogs }: EngineServices): ListenerDefinition[] {
  return [...catalogs.current.listeners.values()];
}

function listenerTable(services: () => EngineServices): SystemTable {
  function* listeners(): Task<(ListenerDefinition & QueueStatus)[]> {
    const found: (ListenerDefinition & QueueStatus)[] = [];
    for (const definition of committedListeners(services())) {
      found.push({ ...definition, ...(yield* queuesOf(services()).status(definition.name)) });
    }
    return found;
  }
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
    member: [TEXT, ({ member }) => member ?? null],
  });
}

function batchTable(services: () => EngineServices): SystemTable {
  function* events(): Task<PlacedEvent[]> {
    const batches: PlacedEvent[][] = [];
    for (const definition of committedListeners(services())) {
      if (definition.owner !== undefined) continue;
      const batch = yield* queuesOf(services()).firstBatch(definition.name);
      batches.push(batch.map((event, index) => ({ ...event, listener: definition.name, place: index + 1 })));
    }
    return batches.flat();
  }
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
