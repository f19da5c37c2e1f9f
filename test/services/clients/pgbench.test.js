import assert from 'node:assert/strict';
import { test } from 'node:test';
import { postgresProgram } from '../../../build/tools/services/postgres.js';
import { startGrid } from '../../support/grid.js';
import { runClient } from './servers.js';

const TOTALS = `SELECT (SELECT count(*) FROM pgbench_history) AS changes,
  (SELECT coalesce(sum(delta), 0) FROM pgbench_history) = (SELECT sum(abalance) FROM pgbench_accounts) AS balanced`;

test('pgbench makes its tables and runs its built-in scripts', async (t) => {
  const { port, client } = await startGrid(t);
  const pgbench = (...args) => runClient(postgresProgram('pgbench'), args, port);
  await pgbench('--initialize', '--foreign-keys');
  assert.deepEqual((await client.query('SELECT count(*) FROM pgbench_accounts')).rows, [{ count: 100_000 }]);

  for (const mode of ['simple', 'extended', 'prepared']) {
    for (const script of ['tpcb-like', 'simple-update', 'select-only']) {
      await t.test(`${script} in ${mode} mode`, async () => {
        await client.query('UPDATE pgbench_accounts SET abalance = 0 WHERE abalance <> 0');
        const report = await pgbench('--builtin', script, '--protocol', mode, '--client', '4', '--transactions', '25');
        assert.match(report, /^number of transactions actually processed: 100\/100$/m);
        const changes = script === 'select-only' ? 0 : 100;
        assert.deepEqual((await client.query(TOTALS)).rows, [{ changes, balanced: true }]);
      });
    }
  }

  await t.test('a second --initialize replaces the tables, with rows that the server generates', async () => {
    await pgbench('--initialize', '--init-steps', 'dtGvp');
    const counts = 'SELECT count(*), max(aid) FROM pgbench_accounts';
    assert.deepEqual((await client.query(counts)).rows, [{ count: 100_000, max: 100_000 }]);
  });
});
