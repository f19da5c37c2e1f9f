import type { QueuedEvent } from '../engine/listener-host.js';
import { DEAD_LETTER_TABLE } from '../engine/listener-host.js';
import type { Connection } from '../engine/session/connection.js';
import type { Effect } from '../engine/transactions/transaction.js';

const CREATE = `CREATE TABLE IF NOT EXISTS app.${DEAD_LETTER_TABLE} (
  listener TEXT NOT NULL, event_id TEXT NOT NULL, committed_at TIMESTAMPTZ NOT NULL, event_type TEXT NOT NULL,
  schema_name TEXT NOT NULL, table_name TEXT NOT NULL, primary_key JSON, old_row JSON, new_row JSON,
  reason TEXT, set_aside_at TIMESTAMPTZ NOT NULL DEFAULT current_timestamp,
  letter_id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY
) EVICTION BY LRUHEAPPERCENT EVICTACTION OVERFLOW PERSISTENT`;

// The casts fix the parameters' types, whatever has been done to the table since it was made.
const INSERT = `INSERT INTO app.${DEAD_LETTER_TABLE}
  (listener, event_id, committed_at, event_type, schema_name, table_name, primary_key, old_row, new_row, reason)
  VALUES ($1::text, $2::text, $3::timestamptz, $4::text, $5::text, $6::text, $7::json, $8::json, $9::json, $10::text)`;

export interface DeadLetters {
  readonly listener: string;
  readonly reason: string | null;
  readonly events: readonly QueuedEvent[];
}

/** Stores events in the dead-letter table, in one transaction with their acknowledgement. It closes the connection. */
export async function writeDeadLetters(
  connection: Connection,
  { listener, reason, events }: DeadLetters,
  acknowledgement: Effect,
): Promise<void> {
  try {
    await connection.query(CREATE, 1);
    await connection.query('BEGIN', 1);
    await connection.executeBatch(
      connection.prepare(INSERT),
      events.map(({ id, committedAtMicros, type, schema, table, primaryKey, oldRow, newRow }) => {
        return [listener, id, committedAtMicros, type, schema, table, primaryKey, oldRow, newRow, reason];
      }),
    );
    connection.addEffect(acknowledgement);
    await connection.query('COMMIT', 1);
  } finally {
    connection.close();
  }
}
