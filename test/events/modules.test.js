import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { startGrid, temporaryFolder } from '../support/grid.js';

const USABLE = {
  'Field.mjs': 'export default class { processEvents = () => true; }',
  'Plain.js': 'module.exports = { processEvents: async () => {} };',
  'Compiled.js': 'exports.__esModule = true; exports.default = class { processEvents() { return true; } };',
  'OffMain.mjs': `import { isMainThread } from 'node:worker_threads';
    if (isMainThread) throw new Error('loaded on the main thread');
    setInterval(() => {}, 1000);
    export default { processEvents: () => true };`,
};

const UNUSABLE = [
  ['export default class {', /failed to load: SyntaxError: Unexpected end of input$/],
  ["import 'no-such-package';", /failed to load: Error: Cannot find package 'no-such-package'/],
  ["export default class { constructor() { throw new Error('a\\nb'); } }", /failed to load: Error: a b$/],
  ['process.exit(3);', /ended its thread with exit code 3 while loading$/],
  ['export function processEvents() {}', /has no default export/],
  ['export default class {}', /has no processEvents method/],
  ['export default null;', /has no processEvents method/],
  ['export default { processEvents() {}, start: 5 };', /has a property "start" that is not a method$/],
];

async function moduleGrid(t) {
  const classpath = temporaryFolder(t);
  const grid = await startGrid(t, { classpath });
  const create = (name) =>
    grid.client.query(`CREATE ASYNCEVENTLISTENER ${name} (LISTENERCLASS '${name}' MANUALSTART false BATCHSIZE 1)`);
  const listeners = async () => (await grid.client.query('SELECT * FROM sys.asynceventlisteners')).rows;
  return { classpath, grid, create, listeners };
}

test('a class or an object with processEvents is a listener, as an ES or CommonJS module', async (t) => {
  const { classpath, grid, create, listeners } = await moduleGrid(t);
  const names = Object.keys(USABLE).map((file) => file.split('.')[0]);
  for (const [file, source] of Object.entries(USABLE)) writeFileSync(join(classpath, file), source);
  for (const name of names) await create(name);
  await grid.client.query(`CREATE TABLE t (id INT) ASYNCEVENTLISTENER (${names.join()})`);
  await grid.client.query('INSERT INTO t VALUES (1)');
  await eventually(async () =>
    assert.deepEqual(
      (await listeners()).map((row) => row.delivered_events),
      [1, 1, 1, 1],
    ),
  );
});

test('a module that cannot serve fails CREATE with one line that names it', async (t) => {
  const { classpath, create, listeners } = await moduleGrid(t);
  await assert.rejects(create('Bad'), { code: '58P01', message: /^module "Bad" was not found: [^\n]+$/ });
  for (const [source, message] of UNUSABLE) {
    writeFileSync(join(classpath, 'Bad.mjs'), source);
    const error = await create('Bad').then(assert.fail, (refusal) => refusal);
    assert.equal(error.code, '42P17');
    assert.match(error.message, /^listener module "Bad" [^\n]+$/);
    assert.match(error.message, message);
  }
  assert.deepEqual(await listeners(), []);
});

test('a module that is missing at a restart is reported, and is picked up when it is back', async (t) => {
  const { classpath, grid, create, listeners } = await moduleGrid(t);
  const file = join(classpath, 'Field.mjs');
  writeFileSync(file, USABLE['Field.mjs']);
  await create('Field');
  await eventually(async () => assert.equal((await listeners())[0].state, 'running'));
  rmSync(file);
  await grid.restart();
  assert.match((await listeners())[0].last_error, /module "Field" was not found/);
  writeFileSync(file, USABLE['Field.mjs']);
  await eventually(async () => assert.equal((await listeners())[0].state, 'running'));
});
