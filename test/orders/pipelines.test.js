import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { formatPipeline, initOrders, openOrderSystem, parsePipeline, SimpleList } from 'gridd/orders';
import { startGrid, temporaryFolder } from '../support/grid.js';
import { CARD_NUMBER, openShop, startShop, workedOrder } from '../support/orders/sample-shop.js';
import { rowsOf, scalarOf } from '../support/sql-checks.js';

const act = {
  name: 'Act',
  schema: [
    { name: 'level', label: 'Level', kind: 'integer', default: 1 },
    { name: 'sql', label: 'SQL', kind: 'multiline', default: '' },
    { name: 'swallow', label: 'Ignore errors', kind: 'boolean', default: false },
  ],
  async execute(order, context, flags) {
    order.list('seen').add(`${this.config.level}${this.designMode ? ' design' : ''}${flags ? ` flags ${flags}` : ''}`);
    context.get('notes')?.add(context.get('sitename'));
    const work = this.config.sql && context.grid.query(this.config.sql);
    await (this.config.swallow ? work.catch(() => {}) : work);
    return this.config.level;
  },
};
const leak = {
  name: 'Leak',
  execute(order) {
    order.set('copy', order.get('_cc_number')).set('_cc_expmonth', 7).delete('gone');
    throw new Error(`bad card ${order.get('_cc_number')}`);
  },
};
const needy = {
  name: 'Needy',
  schema: [{ name: 'url', label: 'URL', kind: 'text', default: '', required: true }],
  execute: () => 1,
};

function pipelineOf(stages, more) {
  const toStage = ([tolerance, ...configs], index) => ({
    name: `stage ${index + 1}`,
    tolerance,
    components: configs.map((config) =>
      typeof config === 'string' ? { component: config, config: {} } : { component: 'Act', config },
    ),
  });
  return { transacted: false, stages: stages.map(toStage), ...more };
}

test('pipelines', async (t) => {
  const { grid, shop } = await startShop(t, { components: [act, leak, needy], site: { siteName: 'Corner shop' } });
  await grid.client.query('CREATE TABLE marks (n INT PRIMARY KEY)');
  const mark = { sql: 'INSERT INTO marks VALUES (1)' };
  const takeMarks = async () => (await grid.client.query('DELETE FROM marks')).rowCount;

  await t.test("stop at the first level above a stage's tolerance", async () => {
    const outcome = async (...stages) => {
      const { order, level, succeeded, stoppedAt } = await shop.run(pipelineOf(stages), {});
      return [order.toJSON().seen.join(''), level, succeeded, stoppedAt?.stage];
    };
    assert.deepEqual(await outcome([2, { level: 2 }, {}], [1, {}]), ['211', 2, true, undefined]);
    assert.deepEqual(await outcome([2, {}], [1, { level: 2 }, {}], [3, {}]), ['12', 2, false, 'stage 2']);
    assert.deepEqual(await outcome([3, { level: 3 }], [1, {}]), ['31', 3, false, undefined]);
    assert.deepEqual((await shop.run(pipelineOf([[2, { level: 7 }]]), {})).errors, [
      'Act: execute must give 1, 2 or 3, not 7',
    ]);
  });

  await t.test('that are transacted commit all of their writes or none', async () => {
    const marksAfter = async (stages, transacted, options) => {
      const { succeeded } = await shop.run(pipelineOf(stages, { transacted }), {}, options);
      return [succeeded, await takeMarks()];
    };
    assert.deepEqual(await marksAfter([[2, mark, { level: 2 }]], true), [true, 1]);
    assert.deepEqual(await marksAfter([[1, mark, { level: 2 }]], true), [false, 0]);
    assert.deepEqual(await marksAfter([[3, mark, { level: 3 }]], true), [false, 0]);
    assert.deepEqual(await marksAfter([[2, mark, mark]], true), [false, 0]);
    assert.deepEqual(await marksAfter([[2, mark, { ...mark, swallow: true }]], true), [false, 0]);
    assert.deepEqual(await marksAfter([[2, mark, mark]], false), [false, 1]);
    assert.deepEqual(await marksAfter([[2, mark]], false, { trial: true }), [true, 0]);
  });

  await t.test("give components the flags, design mode and the caller's values", async () => {
    const notes = new SimpleList();
    const { order } = await shop.run(pipelineOf([[1, {}]]), {}, { trial: true, flags: 4, values: { Notes: notes } });
    assert.deepEqual([order.toJSON().seen, [...notes]], [['1 design flags 4'], ['Corner shop']]);
    const levels = [false, true].map(
      async (trial) => (await shop.run(pipelineOf([[2, 'Needy']]), {}, { trial })).level,
    );
    assert.deepEqual(await Promise.all(levels), [3, 2]);
  });

  await t.test('trace what each component changed, without card data', async () => {
    const { trace } = await shop.run('plan', workedOrder(), { trace: true });
    const changesOf = (name) => trace.find(({ component }) => component === name).changes;
    assert.deepEqual(changesOf('Total'), [{ key: '_total_total', after: 2190 }]);
    assert.deepEqual(changesOf('SalePrice'), []);
    const result = await shop.run(
      pipelineOf([[2, 'Leak']]),
      { _cc_number: CARD_NUMBER, _cc_expmonth: 9, gone: 1 },
      { trace: true },
    );
    assert.deepEqual(result.trace[0].changes, [
      { key: '_cc_expmonth', before: '[hidden]', after: '[hidden]' },
      { key: '_Basket_Errors[0]', after: 'Leak: bad card [hidden]' },
      { key: 'copy', after: '[hidden]' },
      { key: 'gone', before: 1 },
    ]);
    assert.doesNotMatch(JSON.stringify(result), /4111/);
  });

  await t.test('keep their history, and a saved change applies to the next run', async () => {
    const levelOf = async () => (await shop.run('Mine', {})).level;
    await shop.pipelines.save('mine', pipelineOf([[3, {}]]));
    assert.equal(await levelOf(), 1);
    const saves = [2, 2].map((level) =>
      shop.pipelines.save('MINE', pipelineOf([[3, { level }]]), { expectedVersion: 1 }),
    );
    const outcomes = (await Promise.allSettled(saves)).map(({ value, reason }) => value ?? reason.kind);
    assert.deepEqual([outcomes.sort(), await levelOf()], [[2, 'conflict'], 2]);
    await shop.pipelines.revert('mine', 1, { savedBy: 'manager' });
    const [newest, ...older] = await shop.pipelines.history('mine');
    assert.deepEqual([await levelOf(), newest.version, newest.savedBy, older.length], [1, 3, 'manager', 2]);
    await shop.pipelines.save('mine', pipelineOf([], { runFirst: 'mine' }));
    await assert.rejects(levelOf(), /runFirst goes in a circle/);
    await shop.pipelines.delete('mine');
    await assert.rejects(levelOf(), { kind: 'notFound' });
  });

  await t.test("take components, queries and messages from a site's file", async (t) => {
    const folder = temporaryFolder(t);
    const module =
      "export default [{ name: 'Greet', execute: (order, context) => order.set('hi', context.message('hi')) && 1 }];";
    writeFileSync(join(folder, 'greet.mjs'), module);
    const queries = { product_info: "SELECT 'Any' AS name, 200 AS list_price WHERE ? <> ''" };
    const site = { Components: ['greet.mjs'], language: 'fra', messages: { fra: { hi: 'Bonjour à tous' } }, queries };
    writeFileSync(join(folder, 'site.json'), `\uFEFF${JSON.stringify(site)}`, 'utf16le');
    const other = await openShop(t, grid, { site: join(folder, 'site.json') });
    const { order } = await other.run(pipelineOf([[1, 'greet']], { runFirst: 'plan' }), workedOrder());
    assert.deepEqual([order.get('hi'), order.get('_oadjust_subtotal')], ['Bonjour à tous', 200]);
    await assert.rejects(openOrderSystem({ components: [join(folder, 'none.mjs')] }), /cannot load components from/);
  });
});

test('a pipeline file has a line for each line of a setting, and is checked when read', () => {
  const definition = pipelineOf([[1, { sql: 'SELECT\n  1\n' }]], { description: 'Mine', inputs: ['a'] });
  const text = formatPipeline(definition);
  assert.match(text, /^ +"SELECT",\n +" {2}1",$/m);
  assert.deepEqual(parsePipeline(text), definition);
  assert.deepEqual(parsePipeline('{"STAGES": [{"Name": "a", "TOLERANCE": "Success"}], "Transacted": "TRUE"}'), {
    transacted: true,
    stages: [{ name: 'a', tolerance: 1, components: [] }],
  });
  const refusals = [
    ['{"format": 2, "stages": []}', /has format 2/],
    ['{}', /no list of stages/],
    ['{"stages": [], "transactional": true}', /unknown key transactional/],
    ['{"stages": [], "transacted": "yes"}', /true or false/],
    ['{"stages": [{"name": "a"}, {"name": "A"}]}', /two stages called A/],
    ['{"stages": [{"name": "a", "tolerance": 4}]}', /stage 1: tolerance must be/],
    ['{"stages": [{"name": "a", "components": [{}]}]}', /stage 1, component 1 needs/],
  ];
  for (const [bad, message] of refusals) assert.throws(() => parsePipeline(bad), message);
});

test('the tables are persistent, colocated and overflowing, and idle baskets expire', async (t) => {
  const grid = await startGrid(t);
  await assert.rejects(openShop(t, grid), /run gridd orders init/);
  await initOrders(grid.client, { basketIdleSeconds: 3600 });
  const shop = await openShop(t, grid);
  await shop.catalog.setStock('016-001', 5);
  await shop.catalog.put({ sku: '016-001', name: 'Mine', listPrice: 1099 });
  assert.deepEqual(await initOrders(grid.client, { sample: true }), []);
  assert.deepEqual(await initOrders(grid.client, { sample: true }), []);
  const { name, stock } = await shop.catalog.get('016-001');
  assert.deepEqual([name, stock, (await shop.run('plan', workedOrder())).order.get('_total_total')], ['Mine', 5, 2190]);

  const sql = "SELECT eviction_action, persistence FROM sys.table_stats WHERE table_name IN ('orders', 'order_lines')";
  assert.match((await rowsOf(grid.client, sql)).join(' '), /^overflow,synchronous overflow,synchronous$/i);
  await assert.rejects(grid.client.query('DROP TABLE orders.orders'), /order_lines/);

  await shop.baskets.addItem('ana', '016-001');
  const countBaskets = () => scalarOf(grid.client, 'SELECT count(*) FROM orders.baskets');
  assert.equal(await countBaskets(), 1);
  const later = Date.now() + 3601_000;
  t.mock.method(Date, 'now', () => later);
  assert.equal(await countBaskets(), 0);
  t.mock.restoreAll();

  await grid.client.query('INSERT INTO orders.format VALUES (2)');
  await assert.rejects(openShop(t, grid), /have format 2/);
});
