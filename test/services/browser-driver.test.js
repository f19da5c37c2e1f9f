import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { basename } from 'node:path';
import { after, before, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { launchChromium } from '../../build/tools/services/chromium.js';
import { openPage } from '../support/browser-page.js';
import { makeCertificates } from '../support/certificates.js';
import { spawnGrid, startGrid } from '../support/grid.js';
import { startRelay } from '../support/relay.js';
import { addUsers, loginOf } from '../support/users.js';

const PAGE = '<!doctype html><title>driver</title><script type="module" src="/page.js"></script>';

let browser;
let site;
let origin;

before(async () => {
  // No option is about the driver: a user's bundler has to manage with its defaults.
  const { outputFiles } = await build({
    stdin: {
      contents: "import * as gridd from 'gridd/client'; globalThis.gridd = gridd;",
      resolveDir: fileURLToPath(new URL('../..', import.meta.url)),
    },
    entryNames: 'page',
    bundle: true,
    splitting: true,
    format: 'esm',
    outdir: 'bundle',
    write: false,
  });
  const scripts = new Map(outputFiles.map(({ path, text }) => [`/${basename(path)}`, text]));
  site = createServer(({ url }, response) => {
    response.setHeader('Content-Type', scripts.has(url) ? 'text/javascript' : 'text/html');
    response.setHeader('Content-Security-Policy', "default-src 'self'; connect-src ws://127.0.0.1:* wss://127.0.0.1:*");
    response.end(scripts.get(url) ?? PAGE);
  });
  await once(site.listen(0, '127.0.0.1'), 'listening');
  origin = `http://127.0.0.1:${site.address().port}`;
  browser = await launchChromium();
});

after(async () => {
  await browser?.close();
  site?.close();
});

test('a page of another origin is refused unless the server allows it', async (t) => {
  const page = await openPage(t, browser, origin);
  const attempt = ({ port }) =>
    page.evaluate(
      (target) =>
        gridd.connect(target).then(
          async (client) => (await client.query('SELECT 1 AS n')).rows,
          ({ name, code, message }) => [name, code, message.includes('--allow-origin')],
        ),
      `server=127.0.0.1:${port}`,
    );
  assert.deepEqual(await attempt(await startGrid(t)), ['ConnectionError', '08001', true]);
  assert.deepEqual(await attempt(await spawnGrid(t, { args: ['--allow-origin', origin] })), [{ n: 1 }]);
});

test('values, cancellation, transactions and the pool work in a page', async (t) => {
  const { port } = await startGrid(t, { allowedOrigins: [origin] });
  const page = await openPage(t, browser, origin);
  const outcome = await page.evaluate(async (url) => {
    const pool = gridd.createPool(url, { maxConnections: 2 });
    await pool.query('CREATE TABLE kinds (big BIGINT, price DECIMAL, at TIMESTAMP, bytes BLOB, note TEXT)');
    const values = [2n ** 62n + 1n, '0.10000000000000000001', '2020-01-02 03:04:05.000006', new Uint8Array([0, 255])];
    await pool.transaction((tx) => tx.query('INSERT INTO kinds VALUES (?, ?, ?, ?, ?)', [...values, 'é😀'.repeat(99)]));
    const [row] = (await pool.query('SELECT * FROM kinds')).rows;
    const cancelled = await pool
      .query('SELECT count(*) FROM generate_series(1, 100000000000)', [], { signal: AbortSignal.timeout(50) })
      .catch(({ code }) => code);
    let sum = 0;
    for await (const { n } of pool.stream('SELECT n FROM generate_series(1, 5000) AS s(n)')) sum += n;
    await pool.close();
    return { ...row, bytes: [...row.bytes], cancelled, sum, hasNode: 'process' in globalThis };
  }, `gridd://127.0.0.1:${port}`);
  assert.deepEqual(outcome, {
    big: 2n ** 62n + 1n,
    price: '0.10000000000000000001',
    at: '2020-01-02 03:04:05.000006',
    bytes: [0, 255],
    note: 'é😀'.repeat(99),
    cancelled: '57014',
    sum: 12_502_500,
    hasNode: false,
  });
});

test('commands, batches, readers, adapters and trees work in a page', async (t) => {
  const { port, client } = await startGrid(t, { allowedOrigins: [origin] });
  await client.query('CREATE TABLE parcels (id INT PRIMARY KEY, grams INT)');
  const page = await openPage(t, browser, origin);
  const outcome = await page.evaluate(async (target) => {
    const client = await gridd.connect(target);
    const insert = client.createCommand('INSERT INTO parcels VALUES (:id, ?)');
    for (const id of [1, 2, 2, 3]) {
      insert.parameters.add(id * 10, new gridd.Parameter({ name: 'id', type: 'int', value: id }));
      insert.addBatch();
    }
    const counts = await insert.executeBatch({ partial: true }).catch((error) => error.counts);
    const select = client.createCommand('SELECT * FROM parcels ORDER BY id', { readerType: 'scrollSensitive' });
    const reader = await select.executeReader();
    const adapter = select.createDataAdapter();
    const set = await adapter.fill();
    set.rows[2].grams = 5;
    await adapter.update(set);
    await reader.last();
    const last = reader.row;
    reader.close();
    await select.addPostProcessing({ sort: ['grams'] });
    return { counts, last, lightest: await select.executeScalar() };
  }, `server=127.0.0.1:${port}`);
  assert.deepEqual(outcome, { counts: [1, 1, null, 1], last: { id: 3, grams: 5 }, lightest: 3 });
});

test('a page reconnects, and keeps its settings', async (t) => {
  const page = await openPage(t, browser, origin);
  const relay = await startRelay(t, (await startGrid(t, { allowedOrigins: [origin] })).port);
  await page.exposeFunction('cut', relay.cut);
  const outcome = await page.evaluate(async (target) => {
    const client = await gridd.connect(target);
    await client.query("SET TimeZone = 'Asia/Tokyo'");
    const lost = client.query('SELECT count(*) FROM generate_series(1, 100000000000)').catch(({ code }) => code);
    await cut();
    return [await lost, (await client.query('SHOW TimeZone')).rows];
  }, `server=127.0.0.1:${relay.port};reconnect=true`);
  assert.deepEqual([outcome, relay.connectionCount], [['08006', [{ TimeZone: 'Asia/Tokyo' }]], 2]);
});

test('a page logs in, over TLS, and also without WebCrypto', async (t) => {
  const { certFile, keyFile } = makeCertificates(t);
  const grid = await startGrid(t, { allowedOrigins: [origin], tls: { certFile, keyFile, optional: true } });
  await addUsers(grid, 'clerk');
  const page = await openPage(t, browser, origin, { ignoreHTTPSErrors: true });
  const logIn = (changes) =>
    page.evaluate(
      (options) =>
        gridd.connect(options).then(
          async (client) => (await client.query('SELECT current_user AS name')).rows[0].name,
          ({ code }) => code,
        ),
      { port: grid.port, ...loginOf('clerk'), ...changes },
    );
  assert.deepEqual([await logIn({ tls: true }), await logIn({ password: undefined })], ['clerk', '28P01']);
  // As on a page that came over plain HTTP from another machine.
  await page.evaluate(() => delete Crypto.prototype.subtle);
  assert.equal(await page.evaluate(() => typeof crypto.subtle), 'undefined');
  assert.deepEqual([await logIn(), await logIn({ password: 'wrong' })], ['clerk', '28P01']);
});
