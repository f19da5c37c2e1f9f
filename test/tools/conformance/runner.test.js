import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { runConformance } from '../../support/conformance.js';
import { startGrid, temporaryFolder } from '../../support/grid.js';

const HASH = createHash('md5').update('10\n2\n').digest('hex');
const SET_UP = `hash-threshold 8

statement ok
CREATE TABLE t(a INTEGER, b TEXT, c FLOAT)

statement ok
INSERT INTO t VALUES (2, '', -1.75), (10, NULL, 0.5)
`;
const PASSING = `${SET_UP}
# Rows sort as text.
query ITIR rowsort label-1
SELECT a, b, c, c FROM t
----
10
NULL
0
0.500
2
(empty)
-1
-1.750

onlyif postgresql # a comment
query I valuesort
SELECT a FROM t
----
2 values hashing to ${HASH}

skipif postgresql
statement ok
nonsense

onlyif mysql
halt

statement error
SELECT nothing FROM t

halt

statement ok
nonsense
`;
const FAILING = `${SET_UP}
query I nosort
SELECT a FROM t ORDER BY a
----
2 values hashing to ${HASH}

query I nosort
SELECT a FROM t WHERE a = 2
----
3

statement ok
SELECT nothing FROM t

statement error
SELECT 1
`;

function folderWith(t, files) {
  const folder = temporaryFolder(t);
  mkdirSync(join(folder, 'deep'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

test('the runner starts a server, and runs every file under a folder in a clean schema', async (t) => {
  const folder = folderWith(t, {
    'a.test': PASSING,
    'deep/b.test': PASSING.replaceAll('\n', '\r\n'),
    'notes.txt': '?',
  });
  const { status, output } = await runConformance(folder, '--no-discount');
  assert.match(output, /total: 10 passed, 0 failed\n/);
  assert.equal(status, 0);
});

test('each kind of failure is shown with its line, and fails the run', async (t) => {
  const { port } = await startGrid(t);
  const { status, output } = await runConformance(
    folderWith(t, { 'a.test': FAILING }),
    '--port',
    port,
    '--no-discount',
  );
  assert.deepEqual(output.match(/(?<=^FAIL .*a\.test:)\d+/gm), ['9', '14', '19', '22']);
  assert.match(output, /expected 3\n +got +2\n/);
  assert.match(output, /total: 2 passed, 4 failed\n/);
  assert.equal(status, 1);
});

test('--overflow makes tables overflow', async (t) => {
  const { port } = await startGrid(t);
  const stats = "query I\nSELECT rows_on_disk FROM sys.table_stats WHERE table_name = 't'\n----\n1\n";
  const run = [folderWith(t, { 'a.test': `${SET_UP}\n${stats}` }), '--port', port, '--no-discount'];
  assert.equal((await runConformance(...run, '--overflow', 1)).status, 0);
  assert.equal((await runConformance(...run)).status, 1);
});

test('a run that checks nothing is a failure', async (t) => {
  const { port } = await startGrid(t);
  for (const files of [{}, { 'a.test': '' }, { 'a.test': 'statment ok\nSELECT 1\n' }]) {
    assert.equal((await runConformance(folderWith(t, files), '--port', port, '--no-discount')).status, 2);
  }
});
