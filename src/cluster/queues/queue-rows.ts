// The rows of a queue table: (kind, stamp, place, event_count, note, events). This is a stored format.
import type { Table } from '../../engine/catalog/relation.js';
import type { EventChunk } from '../../engine/cluster/shared-queues.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { Row } from '../../sql/types/value.js';
import type { KeyRange } from '../../storage/indexes/key-range.js';
import { AGAIN, COLD, END } from '../../storage/table/row-cursor.js';
import { Snapshot } from '../../storage/versions/snapshot.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';

/**
 * Every event before its key is acknowledged. Each acknowledgement is a new row and the last in key order counts,
 * so those that commit at the same time neither wait for each other nor undo each other.
 */
export const ACKNOWLEDGED = 0;
/** The one row whose note is the position before which events may have been offered. */
export const OFFERED = 1;
/** A chunk, keyed by the position of its first event. */
export const EVENTS = 2;

export const BUCKET = 0;

/** Where an event is in its queue: the stamp that its transaction was given, and its place among that one's events. */
export type Position = readonly [stamp: number, place: number];

export const START: Position = [0, 0];
export const BEYOND_ALL: Position = [Number.MAX_SAFE_INTEGER, 0];

export function compare(a: Position, b: Position): number {
  return a[0] - b[0] || a[1] - b[1];
}

export function later(a: Position, b: Position): Position {
  return compare(a, b) < 0 ? b : a;
}

export function acknowledgedRow(end: Position): Row {
  return [ACKNOWLEDGED, ...end, null, null, null, BUCKET];
}

export function offeredRow(end: Position): Row {
  return [OFFERED, ...START, null, JSON.stringify(end), null, BUCKET];
}

export function offeredEndOf(row: Row): Position {
  return JSON.parse(row[4] as string);
}

export function eventsRow(position: Position, { eventCount, shapes, bytes }: EventChunk): Row {
  return [EVENTS, ...position, eventCount, shapes, bytes, BUCKET];
}

export function positionOf(row: Row): Position {
  return [Number(row[1]), Number(row[2])];
}

export function chunkOf(row: Row): EventChunk {
  return { eventCount: row[3] as number, shapes: row[4] as string, bytes: row[5] as Uint8Array };
}

/** How many of a row's events come before a position. */
export function countBefore(row: Row, [endStamp, endPlace]: Position): number {
  const [stamp, place] = positionOf(row);
  const eventCount = row[3] as number;
  if (stamp !== endStamp) return stamp < endStamp ? eventCount : 0;
  return Math.max(0, Math.min(eventCount, endPlace - place));
}

/** Has every copy make the change when the transaction commits. */
export function logRow(transaction: Transaction, { store }: Table, before: Row | null, after: Row | null): void {
  const sharing = { command: transaction.command, isOnPrimary: false };
  transaction.changes.add({ store, isForDisk: false, table: null, sharing }, before, after);
}

/** This member's committed rows of one kind, in order, from after a key. Nothing may commit while it is being read. */
export function* rowsAfter(
  { services }: MemberContext,
  table: Table,
  kind: number,
  key: Position | null,
): Generator<Row> {
  const { store } = table;
  const { timeline } = services.storage;
  if (store.isClosed) throw reroute('its listener was dropped');
  const ranges: KeyRange[] =
    key === null
      ? [{ equal: [kind] }]
      : [
          { equal: [kind, key[0]], low: key[1], lowInclusive: false },
          { equal: [kind], low: key[0], lowInclusive: false },
        ];
  const snapshot = new Snapshot(timeline.hold(), null, 0);
  try {
    for (const range of ranges) {
      const cursor = store.range(store.id, range, false, snapshot);
      for (let found = cursor.next(); found !== END; found = cursor.next()) {
        if (found !== AGAIN) yield found === COLD ? cursor.row : store.resident.rows.read(found);
      }
    }
  } finally {
    snapshot.closeCursors();
    timeline.release(snapshot.point);
  }
}
