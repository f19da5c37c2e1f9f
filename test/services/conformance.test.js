// It starts last, to take the time that is left before TEST_DEADLINE, in seconds since 1970.
// @weight 0 s
import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { CORPUS, runConformance } from '../support/conformance.js';
import { temporaryFolder } from '../support/grid.js';

const [MIN_SECONDS, MAX_SECONDS] = [25, 90];
const SECONDS_LEFT = Number(process.env.TEST_DEADLINE ?? Number.POSITIVE_INFINITY) - Math.ceil(Date.now() / 1000);
const SECONDS = Math.max(MIN_SECONDS, Math.min(MAX_SECONDS, SECONDS_LEFT));
/** So that a slow machine still tests something. */
const LIMITS = ['--max-seconds', SECONDS, '--min-records', 500];
const MODES = { 'plain tables': [], 'tables that overflow at 10 rows': ['--overflow', 10] };

describe('sqllogictest passes', { concurrency: true }, () => {
  for (const [mode, flags] of Object.entries(MODES)) {
    test(`on ${mode}`, async (t) => {
      assert.ok(existsSync(CORPUS), `the sqllogictest files must be in ${CORPUS}`);
      const { status, output } = await runConformance(CORPUS, ...LIMITS, ...flags);
      assert.equal(status, 0, output);
      t.diagnostic(/^total: .*/m.exec(output)[0]);
    });
  }
});

test('the first records of a file run even if the time is up', async (t) => {
  const file = join(temporaryFolder(t), 'a.test');
  writeFileSync(file, 'statement ok\nSELECT 1\n\n'.repeat(3));
  const { output } = await runConformance(file, '--max-seconds', 0, '--min-records', 2);
  assert.match(output, /total: 2 passed, 0 failed, 1 not run\n/);
});

test('a failure is discounted only if PostgreSQL fails the record too', async (t) => {
  const file = join(temporaryFolder(t), 'a.test');
  const records = ['CREATE TABLE t (a text)', 'SELECT + a FROM t', 'SELECT pg_current_wal_lsn() FROM t'];
  writeFileSync(file, records.map((sql) => `statement ok\n${sql}\n`).join('\n'));
  const { status, output } = await runConformance(file);
  assert.match(output, /total: 1 passed, 1 failed, 1 failed by PostgreSQL too\n/);
  assert.match(output, /pg_current_wal_lsn/);
  assert.equal(status, 1);
});
