import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parsePipeline } from 'gridd/orders';
import { docBlocks } from '../support/doc-blocks.js';
import { exampleRunner, promisedOutput } from '../support/example-runner.js';
import { startGrid } from '../support/grid.js';
import { openShop, totalsOf, workedOrder } from '../support/orders/sample-shop.js';

test('the examples of orders.md and pipelines.md do what the pages say', async (t) => {
  const grid = await startGrid(t);
  const { sh, js, write, path } = exampleRunner(t, grid);

  const output = await sh(docBlocks('docs/orders.md', 'sh')[0]);
  const form = JSON.parse(output.slice(output.indexOf('{')));
  const [promised, site] = docBlocks('docs/orders.md', 'json').map((text) => JSON.parse(text));
  assert.deepEqual(totalsOf(form), [1099, 1000, 91, 2190]);
  assert.deepEqual(form, { ...form, ...promised });

  const program = docBlocks('docs/orders.md', 'js')[0];
  assert.equal(await js(program), promisedOutput(program));

  write('gift-wrap.mjs', docBlocks('docs/pipelines.md', 'js')[0]);
  const shop = await openShop(t, grid, { site, components: [path('gift-wrap.mjs')] });
  const wrapping = parsePipeline(docBlocks('docs/pipelines.md', 'json')[0]);
  const { order } = await shop.run(wrapping, workedOrder({ gift_wrap: true, gift_note: 'Hi' }));
  const { total, giftNote } = shop.mapping.toBasket(order);
  assert.deepEqual([await shop.check(wrapping), total, giftNote], [[], 2440, 'Hi']);

  await sh(docBlocks('docs/pipelines.md', 'sh')[0]);
  const totalsAt = async (version) =>
    totalsOf(
      (await shop.run((await shop.pipelines.load('plan', version)).definition, workedOrder({ promo_code: 'SPRING' })))
        .order,
    );
  assert.deepEqual(
    [await totalsAt(4), await totalsAt(5)],
    [
      [989, 750, 82, 1821],
      [1099, 1000, 91, 2190],
    ],
  );
});
