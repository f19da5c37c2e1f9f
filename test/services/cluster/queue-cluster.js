// What the tests of listeners, archives and loaders in a cluster share.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { rowsOf } from '../../support/archives/archive-files.js';
import { eventually } from '../../support/eventually.js';

export const CLASSPATH = `--classpath=${fileURLToPath(new URL('classpath', import.meta.url))}`;

/** The whole lines of a file, as JSON. */
export function linesOf(path) {
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : [];
  return lines.map((line) => JSON.parse(line));
}

/** The member that a query of one row names, once it names one. */
export function memberNamedBy({ members }, client, sql) {
  return eventually(async () => {
    const [[name]] = await rowsOf(client, sql);
    assert.ok(name);
    return members.find((member) => member.name === name);
  });
}

/** Waits until every bucket, those of queues too, is where it is wanted, with all of its copies. */
export function settle(client) {
  return eventually(() => client.query('CALL SYS.REBALANCE_ALL_BUCKETS()'));
}
