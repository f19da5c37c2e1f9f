import assert from 'node:assert/strict';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { pipelineCommand } from '../../support/orders/pipeline-command.js';
import { startShop } from '../../support/orders/sample-shop.js';

test('editing with gridd pipeline, and with sed as the editor', async (t) => {
  const { grid, shop } = await startShop(t);
  const { cwd, pipeline, outputOf, refusalOf } = pipelineCommand(t, grid);
  const outlineOf = async (name) =>
    (await shop.pipelines.load(name)).definition.stages.map((stage) => [
      stage.name,
      stage.tolerance,
      ...stage.components,
    ]);

  await t.test('a pipeline is built in steps, checked, exported and imported', async () => {
    await outputOf(['new', 'mine']);
    await outputOf(['stage', 'mine', 'Sum', '--tolerance', '1']);
    await outputOf(['insert', 'mine', 'sum', 'handling', 'perOrder=5', '--label', 'Packing']);
    await outputOf(['insert', 'mine', 'sum', 'Total', '--at', '1']);
    const checked = await pipeline(['check', 'mine']);
    assert.equal(checked.status, 1);
    assert.match(checked.stdout, /^error: Sum, 1. Total: _handling_total is read before Handling writes it/m);
    await outputOf(['move', 'mine', 'Sum', 'total']);
    const handling = { component: 'Handling', label: 'Packing', config: { perOrder: 5 } };
    assert.deepEqual(await outlineOf('mine'), [['Sum', 1, handling, { component: 'Total', config: {} }]]);
    assert.match(await refusalOf(['set', 'mine', 'Sum', '1', 'perOrder=1.5']), /perOrder must be whole cents/);
    await outputOf(['remove', 'mine', 'Sum', '2', '--note', 'no total']);

    await outputOf(['export', 'mine', 'copy.json']);
    await outputOf(['import', 'copy.json']);
    const [shown, listed, history] = await Promise.all(
      [['show', 'copy', '--values'], ['list'], ['history', 'mine']].map((args) => outputOf(args)),
    );
    assert.match(
      shown,
      /^Sum \(tolerance 1\)\n {2}1. Handling: Packing\n +perOrder = 5\n +reads: .*\n +writes: _handling_total\n/m,
    );
    assert.match(listed, /^copy +1 .*\nmine +6 /m);
    assert.match(history, /\nmine +6 .* no total\n(mine .*\n){5}$/);
    await outputOf(['stage', 'mine', 'sum', '--remove']);
    assert.deepEqual(await outlineOf('mine'), []);
    assert.match(await outputOf(['components', 'minmaxshipping']), /^minShipping +cents +Minimum +0$/m);
    await outputOf(['delete', 'copy']);
    await assert.rejects(shop.pipelines.load('copy'), { kind: 'notFound' });
  });

  await t.test('edit saves what the editor leaves, and keeps text that it cannot save', async () => {
    writeFileSync(join(cwd, 'editor.sh'), 'sed "$1" "$2" > edited && mv edited "$2"');
    const editor = (change) => ({ env: { VISUAL: `sh editor.sh ${change}` } });
    await outputOf(['edit', 'product'], editor('s/display/show/'));
    assert.equal((await shop.pipelines.load('product')).definition.description, 'Prices products for show.');
    const [, kept] = /no component Guess.*your text is in (.*)/.exec(
      await refusalOf(['edit', 'product'], editor('s/SalePrice/Guess/')),
    );
    assert.match(readFileSync(kept, 'utf8'), /Guess/);
    rmSync(dirname(kept), { recursive: true });
    assert.match(await refusalOf(['edit', 'plan', '--run-first', 'purchase']), /plan would run before itself/);
  });
});
