import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startGrid } from '../support/grid.js';
import { CLASSPATH, Recording } from './recording.js';

/**
 * A server with a table `notes (id, note)` and, attached to it, a recording listener `audit`.
 * Its batches wait a minute to fill, so only BATCHSIZE and `flush` end them, unless `intervalMs` is given.
 * `first` is a statement to run before it is created, and `server` has the server's options.
 */
export async function listenerGrid(t, settings = {}) {
  const { module = 'Recorder', options = '', intervalMs = 60_000, tableClauses = '', started = true } = settings;
  const grid = await (settings.open ?? startGrid)(t, { classpath: CLASSPATH, ...settings.server });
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

  if (settings.first) await sql(settings.first);
  await sql(`CREATE ASYNCEVENTLISTENER audit (
    LISTENERCLASS '${module}' INITPARAMS '${recording.file}' BATCHTIMEINTERVAL ${intervalMs} ${options})`);
  await sql(`CREATE TABLE notes (id INT PRIMARY KEY, note TEXT) ${tableClauses} ASYNCEVENTLISTENER (audit)`);
  if (started) await audit.start();
  return { grid, recording, sql, audit, insert };
}

/** What a disk store holds, in bytes. */
export async function storeBytes(sql, name) {
  return (await sql('SELECT used_bytes FROM sys.diskstores WHERE name = ?', [name])).rows[0].used_bytes;
}

/** The lines of the server's log that are about a listener. */
export function listenerLog(grid) {
  const lines = readFileSync(join(grid.dir, 'gridd.log'), 'utf8').split('\n').slice(0, -1);
  return lines.map((line) => JSON.parse(line)).filter(({ listener }) => listener !== undefined);
}
