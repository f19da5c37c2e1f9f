// Random schemas, writes and queries must give the same rows, types, counts and SQLSTATEs on gridd and PostgreSQL 15.
// DIFFERENTIAL_SEEDS chooses other seeds: one, such as 57, or a range, such as 1-5000.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startPostgres } from '../../build/tools/services/postgres.js';
import { spawnGrid } from '../support/grid.js';
import { AS_TEXT, connectPg } from '../support/postgres/pg-client.js';
import { describeDifference, findDifference, shrink } from './differential/find-difference.js';
import { ServerPair } from './differential/server-pair.js';

const [FIRST_SEED, LAST_SEED = FIRST_SEED] = (process.env.DIFFERENTIAL_SEEDS ?? '1-80').split('-').map(Number);

test(`seeds ${FIRST_SEED} to ${LAST_SEED} show no difference from PostgreSQL`, async (t) => {
  const postgres = await startPostgres({ settings: { fsync: 'off', jit: 'off' } });
  t.after(() => postgres.stop());
  const grid = await spawnGrid(t);
  // gridd orders text by code point, and knows the case of every letter.
  const admin = await connectPg(t, postgres.port);
  await admin.query("CREATE DATABASE compared TEMPLATE template0 LC_COLLATE 'C' LC_CTYPE 'C.UTF-8'");
  const options = { database: 'compared', types: AS_TEXT };
  const connect = ({ port }) => Promise.all([connectPg(t, port, options), connectPg(t, port, options)]);
  const pair = new ServerPair(await connect(postgres), await connect(grid));
  let ran = 0;
  let refused = 0;
  for (let seed = FIRST_SEED; seed <= LAST_SEED; seed++) {
    const { counts, difference } = await findDifference(pair, seed);
    if (difference) assert.fail(`seed ${seed}:\n${describeDifference(await shrink(pair, difference))}`);
    ran += counts.ran;
    refused += counts.refused;
  }
  t.diagnostic(`${ran} statements gave the same results, and ${refused} the same errors`);
  assert.ok(ran > refused, 'most generated statements should be valid');
});
