import assert from 'node:assert/strict';
import { startPostgres } from '../../../build/tools/services/postgres.js';
import { AS_TEXT, connectPg } from '../../support/postgres/pg-client.js';
import { describeDifference, findDifference, shrink } from './find-difference.js';
import { ServerPair } from './server-pair.js';

/** The seeds of DIFFERENTIAL_SEEDS, which is one, such as 57, or a range, such as 1-5000; or else these. */
export function seedRange(byDefault) {
  const [first, last = first] = (process.env.DIFFERENTIAL_SEEDS ?? byDefault).split('-').map(Number);
  return { first, last };
}

/** Fails at the first seed on which gridd and a PostgreSQL differ. Each of a seed's two connections has its own port. */
export async function compareSeeds(t, ports, { first, last }) {
  const postgres = await startPostgres({ settings: { fsync: 'off', jit: 'off' } });
  t.after(() => postgres.stop());
  // gridd orders text by code point, and knows the case of every letter.
  const admin = await connectPg(t, postgres.port);
  await admin.query("CREATE DATABASE compared TEMPLATE template0 LC_COLLATE 'C' LC_CTYPE 'C.UTF-8'");
  const connect = (port) => connectPg(t, port, { database: 'compared', types: AS_TEXT });
  const pair = new ServerPair(
    await Promise.all(ports.map(() => connect(postgres.port))),
    await Promise.all(ports.map(connect)),
  );
  let ran = 0;
  let refused = 0;
  for (let seed = first; seed <= last; seed++) {
    const { counts, difference } = await findDifference(pair, seed);
    if (difference) assert.fail(`seed ${seed}:\n${describeDifference(await shrink(pair, difference))}`);
    ran += counts.ran;
    refused += counts.refused;
  }
  t.diagnostic(`${ran} statements gave the same results, and ${refused} the same errors`);
  assert.ok(ran > refused, 'most generated statements should be valid');
}
