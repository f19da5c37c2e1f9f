import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { launchChromium } from '../../build/tools/services/chromium.js';
import { makeCertificates } from '../support/certificates.js';
import { startCluster } from '../support/cluster.js';
import { eventually } from '../support/eventually.js';
import { afterTest, startGrid, temporaryFolder } from '../support/grid.js';
import { rowsOf, runAll, scalarOf } from '../support/sql-checks.js';
import { ADMIN, addUsers, loginOf } from '../support/users.js';

const MARKUP = '<img src=x onerror=alert(1)>';

let browser;
before(async () => {
  browser = await launchChromium();
});
after(() => browser?.close());

/** The test fails on any script error, alert or breach of the content security policy. */
async function openConsole(t, { port }, path = '', options = {}) {
  const page = await browser.newPage(options);
  page.setDefaultTimeout(20_000);
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('dialog', (dialog) => faults.push(dialog.message()));
  page.on('console', (message) => /Content Security|Trusted/i.test(message.text()) && faults.push(message.text()));
  afterTest(t, async () => {
    const injected = await page.locator('img[src=x]').count();
    await page.close();
    assert.deepEqual([faults, injected], [[], 0]);
  });
  await page.goto(`${options.ignoreHTTPSErrors ? 'https' : 'http'}://127.0.0.1:${port}/#/${path}`);
  await page.locator('h1').first().waitFor();
  return page;
}

const sees = (page, text) => page.getByText(text).filter({ visible: true }).first().waitFor();
const press = (page, name) => page.getByRole('button', { name, exact: true }).filter({ visible: true }).click();

function cellsOf(page, name) {
  const rows = page.getByRole('table', { name, exact: true }).locator('tbody tr');
  return rows.evaluateAll((all) => all.map(({ cells }) => Array.from(cells, (cell) => cell.textContent.trim())));
}

function hasCells(page, name, expected, pick = (rows) => rows) {
  return eventually(async () => assert.deepEqual(pick(await cellsOf(page, name)), expected));
}

async function goByKeys(page, key, title) {
  for (const each of ['Escape', 'g', key]) await page.keyboard.press(each);
  await page.getByRole('heading', { name: title, level: 1 }).waitFor();
}

async function enterSql(page, sql, keys = 'Control+Enter') {
  await page.getByRole('textbox', { name: 'SQL' }).press('Control+a');
  await page.keyboard.insertText(sql);
  await page.keyboard.press(keys);
}

async function logIn(page, { user, password }) {
  await page.getByLabel('User').fill(user);
  await page.getByLabel('Password').fill(password);
  await page.keyboard.press('Enter');
}

test('every page of an empty server says what to do, and the keyboard reaches them all', async (t) => {
  const grid = await startGrid(t);
  const page = await openConsole(t, grid, '%', { colorScheme: 'dark' });
  for (const [key, title, advice] of [
    ['l', 'Listeners', 'No listeners yet'],
    ['m', 'Members', 'No partitioned tables'],
    ['s', 'Statements', 'No statement has run yet'],
    ['q', 'SQL', 'Results show here'],
    ['c', 'Connections', 'No lock is held'],
    ['o', 'Overview', 'No tables yet'],
    ['t', 'Tables', 'No tables yet'],
  ]) {
    await goByKeys(page, key, title);
    await sees(page, advice);
  }
  for (const key of ['/', 'Tab', 'Enter']) await page.keyboard.press(key);
  await sees(page, 'LRUCOUNT');
  await page.locator('.cm-focused').waitFor();
  await page.keyboard.press('Control+Enter');
  await eventually(async () => assert.equal(await scalarOf(grid.client, 'SELECT count(*) FROM readings'), 0));

  for (const key of ['Escape', '?']) await page.keyboard.press(key);
  await page.getByRole('dialog', { name: 'Keyboard shortcuts' }).waitFor();
  await page.keyboard.press('Escape');

  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  assert.equal(await background(), 'rgb(13, 17, 23)');
  await press(page, 'Theme: system');
  await page.reload();
  await sees(page, 'Theme: light');
  assert.equal(await background(), 'rgb(246, 247, 249)');
});

test('the charts, tables, rows and buckets show what the server has, as text', async (t) => {
  const grid = await startGrid(t, { memoryBudgetBytes: 100 * 2 ** 20 });
  const name = `${MARKUP}/%"`;
  const table = `"${name.replace('"', '""')}"`;
  await runAll(
    grid.client,
    `CREATE TABLE ${table} (id INT PRIMARY KEY, "${MARKUP}" TEXT) PARTITION BY (id % 2) BUCKETS 5 EVICTION BY LRUCOUNT 20`,
    `INSERT INTO ${table} SELECT n, NULLIF('${MARKUP}' || n, '${MARKUP}2') FROM generate_series(1, 70) AS s(n)`,
    ...[70, 70, 70, 1].map((id) => `SELECT * FROM ${table} WHERE id = ${id}`),
  );
  const page = await openConsole(t, grid);
  for (const legend of ['Eviction 80 MB', 'Critical 90 MB']) await sees(page, legend);
  await eventually(async () => {
    await grid.client.query('SELECT 1');
    assert.match(await page.locator('.pairs').innerText(), /Statements\s+[1-9].*p99\s+[\d.]+ [µm]?s/s);
  });
  const hasLine = (canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return data.some((red, at) => at % 4 === 0 && Math.max(data[at + 1], data[at + 2]) - red > 65);
  };
  for (const chart of ['Throughput', 'Latency', 'Memory']) {
    const canvas = page.getByRole('img', { name: `${chart} over time` }).locator('canvas');
    await eventually(async () => assert.ok(await canvas.evaluate(hasLine), chart));
  }

  await goByKeys(page, 't', 'Tables');
  await hasCells(page, 'Tables', [[name, '70', '20', '50', '75%', '51']], (rows) =>
    rows.map((row) => [0, 2, 3, 4, 6, 7].map((index) => row[index])),
  );
  await page.getByRole('link', { name }).click();
  await sees(page, 'EVICTION BY LRUCOUNT 20 EVICTACTION OVERFLOW');
  await hasCells(page, 'Rows', [50, '1', `${MARKUP}1`, '2', 'NULL'], (rows) => [
    rows.length,
    ...rows.slice(0, 2).flat(),
  ]);
  await page.getByRole('cell', { name: '1', exact: true }).focus();
  for (const key of ['ArrowDown', 'ArrowDown', 'End']) await page.keyboard.press(key);
  await eventually(async () => assert.equal(await page.locator('.cell-value pre').textContent(), `${MARKUP}3`));
  const ids = (rows) => [rows.length, rows[0]?.[0]];
  await press(page, 'Next');
  await hasCells(page, 'Rows', [20, '51'], ids);
  await press(page, 'id integer');
  await hasCells(page, 'Rows', [50, '70'], ids);
  for (const [condition, check] of [
    ['nothing = 1', () => sees(page, 'column "nothing" does not exist')],
    ['id < 4 -- few', () => hasCells(page, 'Rows', [3, '3'], ids)],
  ]) {
    await page.getByRole('searchbox').fill(condition);
    await page.keyboard.press('Enter');
    await check();
  }

  await goByKeys(page, 'm', 'Members');
  await sees(page, '70 rows in 5 buckets');
  await page.getByRole('slider').press('End');
  await sees(
    page,
    `Bucket 4: ${await scalarOf(grid.client, 'SELECT row_count FROM sys.buckets WHERE bucket_id = 4')} rows`,
  );
});

test('a listener is started and stopped, and a blocked statement is found and cancelled', async (t) => {
  const classpath = temporaryFolder(t);
  writeFileSync(join(classpath, 'Broken.mjs'), `export default { processEvents() { throw new Error('${MARKUP}'); } };`);
  const grid = await startGrid(t, { classpath, slowStatementMs: 50, drainTimeoutMs: 0 });
  await runAll(
    grid.client,
    "CREATE ASYNCEVENTLISTENER feed (LISTENERCLASS 'Broken')",
    'CREATE TABLE t (n INT PRIMARY KEY) ASYNCEVENTLISTENER (feed)',
    'INSERT INTO t VALUES (1), (2), (3)',
  );
  const page = await openConsole(t, grid, 'listeners');
  const state = (rows) => rows[0]?.slice(1, 3);
  await hasCells(page, 'Listeners', ['stopped', '3'], state);
  await press(page, 'Start feed');
  await sees(page, MARKUP);
  await press(page, 'Stop feed');
  await hasCells(page, 'Listeners', ['stopped', '3'], state);

  const [holder, waiter] = await Promise.all([MARKUP, 'reports'].map((user) => grid.connect({ user })));
  const [holderId, waiterId] = await Promise.all(
    [holder, waiter].map((each) => scalarOf(each, 'SELECT pg_backend_pid()')),
  );
  await runAll(holder, 'BEGIN', 'DELETE FROM t');
  const blocked = `DELETE FROM t WHERE pg_sleep(0.06) IS NOT NULL AND '${MARKUP}' <> ''`;
  const cancelled = assert.rejects(waiter.query(blocked), { code: '57014' });
  await goByKeys(page, 'c', 'Connections');
  for (const text of [`waiting for ${holderId}`, '3 rows of app.t']) await sees(page, text);
  await press(page, `Cancel the statement of connection ${waiterId}`);
  await cancelled;
  await press(page, `Close connection ${holderId}`);
  await press(page, 'Close it');
  await sees(page, 'No lock is held');

  await goByKeys(page, 's', 'Statements');
  await page.getByRole('searchbox').fill('reports');
  const failed = (rows) => rows.filter((row) => row[5] === '57014').map((row) => row.slice(1, 3));
  await hasCells(page, 'Slow statements', [[blocked, 'reports']], failed);
  await hasCells(page, 'All statements', ['1', '1'], (rows) => rows[0]?.slice(2, 4));
});

test('the editor completes names, runs scripts, cancels, and draws plans', async (t) => {
  const { client, port } = await startGrid(t);
  await runAll(
    client,
    'CREATE TABLE plugs (id INT PRIMARY KEY, "Peak Watts" INT)',
    'INSERT INTO plugs SELECT n, n FROM generate_series(1, 1500) AS s(n)',
  );
  const page = await openConsole(t, { port }, 'sql');
  const editor = page.getByRole('textbox', { name: 'SQL' });
  for (const [typed, completed] of [
    ['SELECT * FROM plu', 'SELECT * FROM plugs'],
    ['SELECT * FROM plugs AS p WHERE p.pea', 'SELECT * FROM plugs AS p WHERE p."Peak Watts"'],
    ['SELECT * FROM sys.statement_s', 'SELECT * FROM sys.statement_stats'],
    ['CREATE TABLE t (n INT) EVICTION BY lruc', 'CREATE TABLE t (n INT) EVICTION BY LRUCOUNT'],
  ]) {
    await eventually(async () => {
      await enterSql(page, typed, 'Control+Space');
      await page.getByRole('option').first().click({ timeout: 1000 });
      assert.equal(await editor.innerText(), completed);
    });
  }

  await enterSql(page, `BEGIN; DELETE FROM plugs WHERE id > 1400; SELECT '${MARKUP};' AS a, X'0aff' AS a, NULL`);
  await hasCells(page, 'Rows', [[`${MARKUP};`, '\\x0aff', 'NULL']]);
  for (const text of ['DELETE, 100 rows', 'In a transaction']) await sees(page, text);
  await goByKeys(page, 't', 'Tables');
  await goByKeys(page, 'q', 'SQL');
  await enterSql(page, 'ROLLBACK; SELECT wats FROM plugs; DROP TABLE plugs');
  await sees(page, 'column "wats" does not exist');
  await page.keyboard.type('!');
  assert.match(await editor.innerText(), /SELECT !wats/);

  await enterSql(page, 'SELECT pg_sleep(600)');
  await press(page, 'Cancel');
  await sees(page, '57014');
  await enterSql(page, 'SELECT id FROM plugs');
  await sees(page, 'The first 1,000 rows');

  const steps = () =>
    page.locator('.plan > ul > li').evaluate(function tree(item) {
      return [
        item.querySelector('p').textContent.trim(),
        ...Array.from(item.querySelectorAll(':scope > ul > li'), tree),
      ];
    });
  await enterSql(
    page,
    'SELECT count(*) FROM plugs a JOIN plugs b ON b.id = a."Peak Watts" WHERE a.id = 1',
    'Control+Shift+Enter',
  );
  assert.deepEqual(await steps(), ['Aggregate', ['Index Join', ['Key Lookup on plugs a'], ['Key Lookup on plugs b']]]);
  await enterSql(page, 'DELETE FROM plugs', 'Escape');
  await press(page, 'Analyze');
  await sees(page, 'Delete on plugs');
  assert.deepEqual(await steps(), ['Delete on plugs', ['Table Scan on plugs']]);
  assert.deepEqual(await rowsOf(client, 'SELECT count(*) FROM plugs'), [[1500]]);
});

test('it says when the server is gone, comes back by itself, and tells of a lost transaction', async (t) => {
  const grid = await startGrid(t);
  const page = await openConsole(t, grid, 'sql');
  await enterSql(page, 'BEGIN');
  await sees(page, 'In a transaction');
  await grid.server.stop();
  await goByKeys(page, 'o', 'Overview');
  await sees(page, 'The server does not answer');
  await grid.restart({ port: grid.port });
  await goByKeys(page, 'q', 'SQL');
  await page.getByText('Connected', { exact: true }).waitFor();
  await enterSql(page, 'COMMIT');
  await sees(page, 'any open transaction was rolled back');
  await enterSql(page, 'SELECT 7');
  await hasCells(page, 'Rows', [['7']]);
});

test('once a user exists it asks for a login, over TLS too, and shows each user what is theirs', async (t) => {
  const { certFile, keyFile } = makeCertificates(t);
  const grid = await startGrid(t, { tls: { certFile, keyFile, optional: true } });
  const page = await openConsole(t, grid, 'tables', { ignoreHTTPSErrors: true });
  await addUsers(grid, 'ann');
  await runAll(grid.client, 'CREATE TABLE open (n INT)', 'CREATE TABLE closed (n INT)', 'GRANT SELECT ON open TO ann');
  await sees(page, 'The server has users now');
  const failedLogins = () => readFileSync(join(grid.dir, 'gridd.log'), 'utf8').split('login failed').length;
  const earlier = failedLogins();
  await page.reload();
  await logIn(page, { user: 'ann', password: 'guess' });
  await sees(page, 'The user name or the password is wrong');
  assert.equal(failedLogins(), earlier + 1);

  const names = (rows) => rows.map(([name]) => name);
  await logIn(page, loginOf('ann'));
  await hasCells(page, 'Tables', ['open'], names);
  await goByKeys(page, 'l', 'Listeners');
  await sees(page, 'Your user may not see this');
  await goByKeys(page, 'q', 'SQL');
  await enterSql(page, 'SELECT * FROM closed');
  await sees(page, '42501');
  assert.doesNotMatch(
    await page.evaluate(() => JSON.stringify([localStorage, sessionStorage, document.cookie])),
    /sesame/,
  );
  await press(page, 'Log out ann');
  const annCount = "SELECT count(*) FROM sys.connections WHERE user_name = 'ann'";
  await eventually(async () => assert.equal(await scalarOf(grid.client, annCount), 0));

  await logIn(page, ADMIN);
  await sees(page, 'Results show here');
  await goByKeys(page, 't', 'Tables');
  await hasCells(page, 'Tables', ['closed', 'open'], names);
});

test("a cluster's members are listed, and each bucket has its primary's colour", async (t) => {
  const { members } = await startCluster(t, { members: 2, args: ['--member-timeout=10000'] });
  const [{ client }] = members;
  await runAll(
    client,
    'CREATE TABLE t (n INT PRIMARY KEY) PARTITION BY PRIMARY KEY REDUNDANCY 1',
    'INSERT INTO t SELECT generate_series(1, 2000)',
  );
  const page = await openConsole(t, members[1], 'members');
  await sees(page, '2,000 rows in 113 buckets');
  assert.deepEqual(await page.locator('.members .badge').allTextContents(), ['serving', 'serving']);
  const primaries = (await rowsOf(client, 'SELECT primary_member FROM sys.buckets ORDER BY bucket_id')).flat();
  const names = await page.locator('.members h2').allTextContents();
  assert.deepEqual(
    await page
      .locator('.buckets i')
      .evaluateAll((cells) => cells.map(({ style }) => /series-(\d)/.exec(style.color)[1])),
    primaries.map((name) => String(names.indexOf(name) + 1)),
  );
  await page.getByRole('slider').press('Home');
  await sees(page, `primary on ${primaries[0]}, copies on ${names.find((name) => name !== primaries[0])}`);
});
