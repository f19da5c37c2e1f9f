// A steady mix of all that a server in service is asked for, over TLS and with logins. The data is synthetic.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'gridd/client';
import pg from 'pg';
import { makeCertificates } from './certificates.js';
import { spawnGrid } from './grid.js';
import { httpGet } from './http-get.js';
import { connectPg } from './postgres/pg-client.js';
import { MEBIBYTE, memoryOf } from './process-memory.js';
import { runAll, scalarOf } from './sql-checks.js';
import { addUsers, createUserSql, loginOf } from './users.js';

const [ITEM_COUNT, ACCOUNT_COUNT, BALANCE] = [10_000, 100, 1000];
const SAMPLE_COUNT = 120;

const SCHEMA = [
  'CREATE ASYNCEVENTLISTENER feed (MANUALSTART false ENABLEPERSISTENCE true)',
  `CREATE TABLE items (id INT PRIMARY KEY, shelf INT, note TEXT) EVICTION BY LRUCOUNT 2000 PERSISTENT ASYNCHRONOUS`,
  'CREATE INDEX ON items (shelf)',
  'CREATE TABLE accounts (id INT PRIMARY KEY, balance INT) PERSISTENT',
  'CREATE TABLE visits (id INT PRIMARY KEY, note TEXT) EXPIRE ENTRY WITH TIMETOLIVE 10 ACTION DESTROY',
  'CREATE TABLE readings (id INT PRIMARY KEY, watts INT) EVICTION BY LRUCOUNT 500 EVICTACTION DESTROY ASYNCEVENTLISTENER (feed)',
  `INSERT INTO items SELECT n, n % 500, repeat('x', n % 400) FROM generate_series(0, ${ITEM_COUNT - 1}) AS n`,
  `INSERT INTO accounts SELECT n, ${BALANCE} FROM generate_series(0, ${ACCOUNT_COUNT - 1}) AS n`,
  'GRANT ALL ON ALL TABLES IN SCHEMA app TO clerk',
];

/** Each kind of work: its name, how many times a second it is done, and how the nth is. */
async function workOf(t, grid, ca) {
  const login = loginOf('clerk');
  const target = { port: grid.port, tls: { ca }, ...login };
  const pgTarget = { host: '127.0.0.1', port: grid.port, ssl: { ca }, ...login };
  const [clerk, teller, reader] = await Promise.all([1, 2, 3].map(() => grid.connect(login)));
  const postgres = await connectPg(t, grid.port, pgTarget);
  const key = (n) => (n * 7919) % ITEM_COUNT;
  const transfer = (n) =>
    teller.transaction(async (tx) => {
      await tx.query('UPDATE accounts SET balance = balance - 1 WHERE id = ?', [n % ACCOUNT_COUNT]);
      await tx.query('UPDATE accounts SET balance = balance + 1 WHERE id = ?', [key(n) % ACCOUNT_COUNT]);
    });
  const abandonCursor = async () => {
    for await (const _ of reader.stream('SELECT * FROM items', [], { pageRows: 50 })) break;
  };
  const visit = async () => {
    const client = await connect(target);
    await runAll(client, 'BEGIN', 'SELECT count(*) FROM accounts');
    await client.close();
  };
  const visitByPostgres = async () => {
    const client = new pg.Client(pgTarget);
    await client.connect();
    await client.query('SELECT 1');
    await client.end();
  };
  const changeSchema = (n) =>
    runAll(
      grid.client,
      createUserSql(`temp_${n}`),
      `CREATE TABLE scratch_${n} AS SELECT * FROM accounts`,
      `GRANT SELECT ON scratch_${n} TO temp_${n}`,
      `DROP TABLE scratch_${n}`,
      `DROP USER temp_${n}`,
    );
  return [
    [
      'key reads',
      50,
      async (n) => assert.equal(await scalarOf(clerk, 'SELECT id FROM items WHERE id = ?', [key(n)]), key(n)),
    ],
    ['PostgreSQL reads', 20, (n) => postgres.query('SELECT count(*) FROM items WHERE shelf = $1', [n % 500])],
    ['puts', 20, (n) => clerk.query('PUT INTO items VALUES (?, ?, ?)', [key(n * 3), n % 500, 'y'.repeat(n % 400)])],
    ['expiring rows', 10, (n) => clerk.query(`INSERT INTO visits VALUES (${n}, 'visit ${n}')`)],
    ['events', 10, (n) => clerk.query('INSERT INTO readings VALUES (?, ?)', [n, n % 100])],
    ['transactions', 3, transfer],
    ['new statements', 2, (n) => clerk.query(`SELECT max(balance) AS top_${n} FROM accounts`)],
    ['refusals', 2, () => assert.rejects(clerk.query('SELECT * FROM sys.diskstores'), { code: '42501' })],
    ['abandoned cursors', 1, abandonCursor],
    ['logins', 1, visit],
    ['PostgreSQL logins', 0.5, visitByPostgres],
    ['failed logins', 0.3, (n) => assert.rejects(connect({ ...target, user: `nobody_${n}` }), { code: '28P01' })],
    ['scrapes', 0.2, async () => assert.equal((await httpGet(grid.port, '/metrics', { ca, ...login })).status, 200)],
    ['schema changes', 0.1, changeSchema],
  ];
}

/** Runs the load at `pace` times its rates, and checks what it leaves. Gives `counts` by kind of work, and even `samples` of the server's memory. */
export async function runMixedLoad(t, durationMs, pace = 1) {
  const { ca, certFile, keyFile } = makeCertificates(t);
  const grid = await spawnGrid(t, {
    memoryBudgetBytes: 128 * MEBIBYTE,
    args: [`--tls-cert=${certFile}`, `--tls-key=${keyFile}`, '--tls-optional'],
  });
  await addUsers(grid, 'clerk');
  await runAll(grid.client, ...SCHEMA);
  grid.login.tls = { ca };
  const seen = new Set();
  const subscriber = await grid.connect(loginOf('clerk'));
  await subscriber.subscribe('feed', (events) => {
    for (const { id } of events) seen.add(id);
  });
  const samples = [];
  const sample = async () => {
    const usedBytes = Number(await scalarOf(subscriber, 'SELECT used_bytes FROM sys.members'));
    samples.push({ usedBytes, residentBytes: memoryOf(grid.process, 'RssAnon') });
  };
  // Failed logins are slowed, so they cannot come faster.
  const paced = ([name, perSecond, run]) => [name, name === 'failed logins' ? perSecond : perSecond * pace, run];
  const work = [...(await workOf(t, grid, ca)).map(paced), ['samples', (SAMPLE_COUNT * 1000) / durationMs, sample]];
  const counts = {};
  const startMs = performance.now();
  await Promise.all(
    work.map(async ([name, perSecond, run]) => {
      for (let n = 0; (n * 1000) / perSecond < durationMs; counts[name] = ++n) {
        await sleep(Math.max(0, startMs + (n * 1000) / perSecond - performance.now()));
        await run(n);
      }
    }),
  );
  await grid.client.query("CALL sys.wait_for_sender_queue_flush('feed', true, 60)");
  assert.equal(seen.size, counts.events);
  assert.equal(Number(await scalarOf(grid.client, 'SELECT sum(balance) FROM accounts')), ACCOUNT_COUNT * BALANCE);
  assert.equal(Number(await scalarOf(grid.client, 'SELECT count(*) FROM items')), ITEM_COUNT);
  return { counts, samples };
}
