// What the tests of disk stores share: a filled data folder, and ways to look at one.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startServer } from 'gridd';
import { runGridd, startGrid, temporaryFolder } from '../support/grid.js';
import { rowsOf, runAll } from '../support/sql-checks.js';

/** A stopped server's folder with tables in the default store and in the stores "east" and "west". */
export async function filledFolder(t) {
  const grid = await startGrid(t);
  await runAll(
    grid.client,
    'CREATE DISKSTORE east',
    'CREATE DISKSTORE west',
    'CREATE TABLE plain (id INT PRIMARY KEY, note TEXT) PERSISTENT',
    "CREATE TABLE cold (id INT PRIMARY KEY, note TEXT) PARTITION BY PRIMARY KEY BUCKETS 3 PERSISTENT 'east' EVICTION BY LRUCOUNT 5",
    'CREATE INDEX ON cold (note)',
    "CREATE TABLE keyless (id INT, note TEXT) PERSISTENT 'west'",
    'BEGIN',
    "INSERT INTO plain SELECT n, 'note ' || n FROM generate_series(1, 600) n",
    "INSERT INTO plain VALUES (0, repeat('long', 5000))",
    'INSERT INTO cold SELECT * FROM plain',
    'INSERT INTO keyless SELECT * FROM plain',
    'COMMIT',
    'DELETE FROM cold WHERE id BETWEEN 100 AND 199',
  );
  const rows = await allRows(grid.client);
  await grid.server.stop();
  return { dir: grid.dir, rows };
}

/** The rows of the tables of `filledFolder`. */
export async function allRows(client) {
  const tables = ['plain ORDER BY id', "cold WHERE note > '' ORDER BY note", 'keyless ORDER BY id'];
  return Promise.all(tables.map((table) => rowsOf(client, `SELECT * FROM ${table}`)));
}

export function copyOf(t, dir) {
  const copy = temporaryFolder(t);
  cpSync(dir, copy, { recursive: true });
  return copy;
}

export function storeFolder(dir, name) {
  if (name === 'default') return join(dir, 'store');
  return join(
    dir,
    'stores',
    readdirSync(join(dir, 'stores')).find((folder) => folder.startsWith(`${name}-`)),
  );
}

export function dataFile(dir, name) {
  return join(storeFolder(dir, name), 'data.mdb');
}

/** The name, time and content of every file under a folder, but for the log. */
export function fingerprint(dir) {
  return readdirSync(dir, { recursive: true })
    .filter((name) => name !== 'gridd.log' && statSync(join(dir, name)).isFile())
    .sort()
    .map((name) => [
      name,
      statSync(join(dir, name)).mtimeMs,
      createHash('sha1')
        .update(readFileSync(join(dir, name)))
        .digest('hex'),
    ]);
}

export function edit(path, change) {
  const bytes = readFileSync(path);
  writeFileSync(path, change(bytes) ?? bytes);
}

export async function assertRefused(dir, name, problem) {
  const before = fingerprint(dir);
  const started = startServer({ dir }).then((server) => server.stop());
  await assert.rejects(started, {
    name: 'StartupError',
    message: new RegExp(`^.*disk store "${name}" .*${problem}.*$`),
  });
  assert.deepEqual(fingerprint(dir), before);
}

/** Runs the `gridd` command, and gives what it printed. */
export async function succeeds(args, options) {
  const { status, stdout, stderr } = await runGridd(args, options);
  assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
  return stdout;
}

export async function failsInOneLine(args, message) {
  const { status, stderr } = await runGridd(args);
  assert.match(stderr, /^error: .*\n$/);
  assert.match(stderr, message);
  assert.equal(status, 1);
}
