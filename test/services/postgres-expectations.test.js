// `npm test` holds gridd to these tables of expected behaviour. Here a real PostgreSQL shows that they are right.
import { after, before, test } from 'node:test';
import { startPostgres } from '../../build/tools/services/postgres.js';
import { playAnomalies } from '../support/isolation/play-anomalies.js';
import { testExchanges } from '../support/postgres/exchanges.js';
import { testValueFormats } from '../support/postgres/value-samples.js';

const MAX_POLLS = 10_000;

let postgres;
before(async () => {
  postgres = await startPostgres({ settings: { fsync: 'off' } });
});
after(() => postgres?.stop());

async function untilBlocked(observer) {
  for (let poll = 0; poll < MAX_POLLS; poll++) {
    const { rowCount } = await observer.query('SELECT 1 FROM pg_locks WHERE NOT granted');
    if (rowCount > 0) return;
  }
  throw new Error('the statement did not wait for a lock');
}

test('PostgreSQL has the stated isolation anomalies', (t) => playAnomalies(t, postgres.port, { untilBlocked }));
test('PostgreSQL gives the stated answers to messages', (t) => testExchanges(t, postgres.port));
test('PostgreSQL uses the stated formats of values', (t) => testValueFormats(t, postgres.port));
