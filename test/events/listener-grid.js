import { startGrid } from '../support/grid.js';
import { CLASSPATH, Recording } from './recording.js';

/**
 * A server with a table `notes (id, note)` and, attached to it, a recording listener `audit`.
 * Its batches wait a minute to fill, so only BATCHSIZE and `flush` end them, unless `intervalMs` is given.
 */
export async function listenerGrid(t, settings = {}) {
  const { module = 'Recorder', options = '', intervalMs = 60_000, tableClauses = '', started = true } = settings;
  const grid = await (settings.open ?? startGrid)(t, { classpath: CLASSPATH });
  const recording = new Recording();
  const sql = (text, values) => grid.client.query(text, values);
  const audit = {
    start: () => sql("CALL SYS.START_ASYNC_EVENT_LISTENER('audit')"),
    stop: () => sql("CALL SYS.STOP_ASYNC_EVENT_LISTENER('audit')"),
    flush: () => sql("CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH('audit', true, 60)"),
    status: async () => (await sql("SELECT * FROM sys.asynceventlisteners WHERE name = 'audit'")).rows[0],
  };
  const insert = (ids, note = null) =>
    grid.client.batch(
      'INSERT INTO notes VALUES (?, ?)',
      ids.map((id) => [id, note]),
    );

  await sql(`CREATE ASYNCEVENTLISTENER audit (
    LISTENERCLASS '${module}' INITPARAMS '${recording.file}' BATCHTIMEINTERVAL ${intervalMs} ${options})`);
  await sql(`CREATE TABLE notes (id INT PRIMARY KEY, note TEXT) ${tableClauses} ASYNCEVENTLISTENER (audit)`);
  if (started) await audit.start();
  return { grid, recording, sql, audit, insert };
}

/** The whole numbers from `first` to `last`. */
export function range(first, last) {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}
