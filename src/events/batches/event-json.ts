// Events as JSON, for system tables, dead letters and subscribers.
import type { QueuedEvent } from '../../engine/listener-host.js';
import type { DescribedEvent } from '../built-in-listener.js';
import type { EventShape } from '../queue/event-shape.js';

/** Values that JSON would lose become text that their SQL type reads back. */
function losslessValue(_name: string, value: unknown): unknown {
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : Number.isFinite(value) ? value : String(value);
  if (typeof value === 'bigint') return String(value);
  return value instanceof Uint8Array ? `\\x${Buffer.from(value).toString('hex')}` : value;
}

export function jsonOf(value: unknown): string {
  return JSON.stringify(value, losslessValue);
}

export function listedEvent(event: DescribedEvent): QueuedEvent {
  const { id, type, schema, table, stamp, primaryKey, oldRow, newRow } = event;
  return {
    id,
    type,
    schema,
    table,
    committedAtMicros: stamp - (stamp % 1000),
    primaryKey: primaryKey && jsonOf(primaryKey),
    oldRow: oldRow && jsonOf(oldRow),
    newRow: newRow && jsonOf(newRow),
  };
}

/** What SYS.TAKE_EVENT_BATCH returns. Each event's `shape` is an index into `shapes`, which has its columns' types. */
export function batchJson(events: readonly DescribedEvent[]): string {
  const indexes = new Map<EventShape, number>();
  const plainEvents = events.map(({ shape, stamp: _stamp, ordinal: _ordinal, ...event }) => {
    if (!indexes.has(shape)) indexes.set(shape, indexes.size);
    return { ...event, shape: indexes.get(shape) };
  });
  const shapes = Array.from(indexes.keys(), ({ columns }) =>
    columns.map(({ name, type }) => ({ name, type: type.kind })),
  );
  return jsonOf({ shapes, events: plainEvents });
}
