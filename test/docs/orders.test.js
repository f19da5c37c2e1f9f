import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { parsePipeline } from 'gridd/orders';
import { docBlocks } from '../support/doc-blocks.js';
import { GRIDD, startGrid, temporaryFolder } from '../support/grid.js';
import { openShop, totalsOf, workedOrder } from '../support/orders/sample-shop.js';

const run = promisify(execFile);

test('the examples of orders.md and pipelines.md do what the pages say', async (t) => {
  const grid = await startGrid(t);
  const cwd = temporaryFolder(t);
  const env = { ...process.env, GRIDD_PORT: String(grid.port), NODE: process.execPath, MAIN: GRIDD };
  const shell = async (script) =>
    (await run('sh', ['-ec', `gridd() { "$NODE" "$MAIN" "$@"; }\n${script}`], { cwd, env })).stdout;

  const output = await shell(docBlocks('docs/orders.md', 'sh')[0]);
  const form = JSON.parse(output.slice(output.indexOf('{')));
  const [promised, site] = docBlocks('docs/orders.md', 'json').map((text) => JSON.parse(text));
  assert.deepEqual(totalsOf(form), [1099, 1000, 91, 2190]);
  assert.deepEqual(form, { ...form, ...promised });

  const program = docBlocks('docs/orders.md', 'js')[0].replace('localhost:1527', `127.0.0.1:${grid.port}`);
  const root = fileURLToPath(new URL('../..', import.meta.url));
  const { stdout } = await run(process.execPath, ['--input-type=module', '-e', program], { cwd: root });
  assert.equal(stdout, `${/; \/\/ (.*)/.exec(program)[1]}\n`);

  writeFileSync(join(cwd, 'gift-wrap.mjs'), docBlocks('docs/pipelines.md', 'js')[0]);
  const shop = await openShop(t, grid, { site, components: [join(cwd, 'gift-wrap.mjs')] });
  const wrapping = parsePipeline(docBlocks('docs/pipelines.md', 'json')[0]);
  const { order } = await shop.run(wrapping, workedOrder({ gift_wrap: true, gift_note: 'Hi' }));
  const { total, giftNote } = shop.mapping.toBasket(order);
  assert.deepEqual([await shop.check(wrapping), total, giftNote], [[], 2440, 'Hi']);

  await shell(docBlocks('docs/pipelines.md', 'sh')[0]);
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
