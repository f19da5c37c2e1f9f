import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../eventually.js';

/** Texts that a careless CSV or SQL writer would damage. */
export const AWKWARD_TEXTS = [
  'a,b',
  'say "hi"',
  'two\nlines',
  'cr\r\nlf',
  '',
  null,
  ' padded ',
  '\\.',
  '\\N',
  "it's",
  'NULL',
  'żółć 🐇',
];

/** Creates the started listener `out`. */
export function createListener(grid, listenerClass, params, options = '') {
  return grid.client.query(
    `CREATE ASYNCEVENTLISTENER out (LISTENERCLASS '${listenerClass}' INITPARAMS '${params}' MANUALSTART false ${options})`,
  );
}

export function flush(grid, name = 'out') {
  return grid.client.query('CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH(?, true, 60)', [name]);
}

/** Waits until the only listener's last error matches. */
export function failsWith(grid, pattern) {
  return eventually(async () => {
    const { rows } = await grid.client.query('SELECT last_error FROM sys.asynceventlisteners');
    assert.match(rows[0].last_error ?? '', pattern);
  });
}

/** Stops the server, and returns all that its log and its table of listeners showed. */
export async function everythingShown(grid) {
  const { rows } = await grid.client.query('SELECT * FROM sys.asynceventlisteners');
  await grid.server.stop();
  return JSON.stringify(rows) + readFileSync(join(grid.dir, 'gridd.log'), 'utf8');
}
