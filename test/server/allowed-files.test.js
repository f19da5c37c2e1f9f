import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { startServer } from 'gridd';
import { spawnGrid, startGrid, temporaryFolder } from '../support/grid.js';

const reading = (name) => [
  `SELECT * FROM read_lines('${name}')`,
  `SELECT * FROM read_csv('${name}')`,
  `COPY t FROM '${name}'`,
  `CALL SYSCS_UTIL.IMPORT_TABLE(NULL, 't', '${name}', NULL, NULL, NULL, 0)`,
];
const writing = (name) => [
  `COPY t TO '${name}'`,
  `CALL SYSCS_UTIL.EXPORT_TABLE(NULL, 't', '${name}', NULL, NULL, NULL)`,
];

async function assertDenied(client, statements) {
  await client.query('CREATE TABLE IF NOT EXISTS t (line TEXT)');
  for (const sql of statements) await assert.rejects(client.query(sql), { code: '42501' }, sql);
}

function folders(t, ...names) {
  const root = temporaryFolder(t);
  for (const name of names) mkdirSync(join(root, name), { recursive: true });
  return [root, ...names.map((name) => join(root, name))];
}

test('no file is allowed unless the operator says so', async (t) => {
  const { client, dir } = await startGrid(t);
  await assertDenied(client, [...reading('gridd.log'), ...writing(join(dir, 'out.csv'))]);
  await assert.rejects(client.query(reading('x')[0]), { hint: /--allow-files/ });
});

test('neither dots nor links lead out of the allowed folders', async (t) => {
  const [root, first, second, beside] = folders(t, 'in', 'also', 'in-not');
  for (const folder of [root, second, beside]) writeFileSync(join(folder, 'a.txt'), 'kept');
  symlinkSync(join(root, 'a.txt'), join(first, 'file-link'));
  symlinkSync(root, join(first, 'folder-link'));
  symlinkSync(second, join(first, 'fair-link'));
  const { client } = await spawnGrid(t, { args: ['--allow-files', first, `-allow-files=${second}`] });
  for (const name of [
    '../a.txt',
    '../missing',
    '..',
    join(beside, 'a.txt'),
    'file-link',
    'folder-link/a.txt',
    'folder-link/new/x',
  ]) {
    await assertDenied(client, [...reading(name), ...writing(name)]);
  }
  assert.deepEqual([readdirSync(root).length, readFileSync(join(root, 'a.txt'), 'utf8')], [4, 'kept']);
  for (const name of ['fair-link/a.txt', '../also/a.txt', join(second, 'a.txt')]) {
    assert.equal((await client.query(reading(name)[0])).rows[0].line, 'kept');
  }
});

test("the server's own files and code are out of reach, even inside an allowed folder", async (t) => {
  const [root, dir, exchange, code, store] = folders(t, 'data', 'data/exchange', 'code', 'elsewhere');
  const { client } = await startGrid(t, { dir, classpath: code, allowFiles: [root, exchange] });
  await client.query(`CREATE DISKSTORE far '${store}'`);
  const storeFile = readdirSync(store, { recursive: true }).find((name) => name.endsWith('data.mdb'));
  for (const name of [
    'data/gridd.log',
    'data/gridd.pid',
    'data/store/data.mdb',
    'data/new.csv',
    join(store, storeFile),
  ]) {
    await assertDenied(client, [...reading(name), ...writing(name)]);
  }
  await assertDenied(client, writing('code/Listener.mjs'));
  await client.query(writing('data/exchange/t.txt')[0]);
  assert.deepEqual(readdirSync(exchange), ['t.txt']);
});

test('a server does not start with a folder that it cannot allow', async (t) => {
  const dir = temporaryFolder(t);
  await assert.rejects(startServer({ dir, allowFiles: dir }), { name: 'StartupError', message: /is the data folder/ });
  await assert.rejects(startServer({ allowFiles: join(dir, 'none') }), {
    name: 'StartupError',
    message: /none for files/,
  });
});
