import assert from 'node:assert/strict';
import { test } from 'node:test';
import { insertComponent } from 'gridd/orders';
import { CARD, startShop, totalsOf, workedOrder } from '../../support/orders/sample-shop.js';
import { js, scriptPipeline, vb } from '../../support/scriptor.js';

test("a script's limits", async (t) => {
  const { shop: system, grid } = await startShop(t);
  const { client } = grid;
  const run = (settings, order = {}, options) => system.run(scriptPipeline(settings, options), order);
  const assertStopped = async (settings, expected, options) => {
    const { level, errors } = await run(settings, {}, options);
    assert.equal(level, 3);
    assert.match(errors[0], expected);
    const next = await run(vb('order.total = order.price * 2'), { price: 21 });
    assert.deepEqual([next.level, next.order.get('total')], [1, 42]);
  };

  await t.test('an endless script is stopped, and the next order goes through', async () => {
    const script = vb('Do While order.promo_code = "LOOP" : Loop');
    const { definition } = await system.pipelines.load('purchase');
    const config = { script, timeLimitMs: 1000 };
    await system.pipelines.save('purchase', insertComponent(definition, 'Accept', { component: 'Scriptor', config }));
    const { stock } = await system.catalog.get('016-001');
    const stopped = await system.run('purchase', workedOrder({ ...CARD, order_id: 'first', promo_code: 'LOOP' }));
    assert.deepEqual(
      [stopped.level, stopped.errors],
      [3, ['Scriptor: line 2: the script was stopped at its time limit of 1000 ms']],
    );
    const next = await system.run('purchase', workedOrder({ ...CARD, order_id: 'next' }));
    assert.deepEqual([next.errors, totalsOf(next.order)], [[], [1099, 1000, 91, 2190]]);
    assert.deepEqual((await client.query('SELECT order_id FROM orders.orders')).rows, [{ order_id: 'next' }]);
    assert.equal((await system.catalog.get('016-001')).stock, stock - 1);
  });

  await t.test('so is one that catches errors, awaits or queries', async () => {
    const timeLimitMs = 100;
    const endless = [
      vb('On Error Resume Next : Do : Loop'),
      js('for (;;) try { for (;;); } catch {}'),
      js('return (async () => { for (;;) await 1; })()'),
      js('for (;;) try { context.query("SELECT 1"); } catch {}'),
    ];
    for (const script of endless) await assertStopped({ script, timeLimitMs }, /stopped at its time limit of 100 ms/);
    await assertStopped(js('throw { toString() { for (;;); } }'), /cannot be shown/);
  });

  await t.test('so is one that is inside a single long call', async () => {
    const scripts = [
      js('/(a+)+$/.test("a".repeat(99) + "b")'),
      js('Array.prototype.indexOf.call({ length: 2 ** 50 }, 1)'),
    ];
    await Promise.all(scripts.map((script) => assertStopped({ script, timeLimitMs: 50 }, /time limit/)));
    const script = js('context.query("SELECT pg_sleep(600)")');
    await assertStopped({ script, timeLimitMs: 100 }, /time limit/, { transacted: true });
  });

  await t.test('memory and stack are limited', async () => {
    const timeLimitMs = 30_000;
    const hoard = (megabytes) =>
      js(`const all = []; while (all.length < ${megabytes}) all.push(new Uint8Array(2 ** 20));`);
    await assertStopped({ script: hoard(48), timeLimitMs }, /memory limit of 32 MB/);
    assert.equal((await run({ script: hoard(48), timeLimitMs, memoryLimitMb: 80 })).level, 1);
    const text = vb('Set all = CreateObject("Commerce.SimpleList")\nDo : all.Add Space(100000) : Loop');
    await assertStopped({ script: text, timeLimitMs, memoryLimitMb: 16 }, /line 3: .*memory limit of 16 MB/);
    const small = js('for (let all = null; ; ) try { all = { all }; } catch {}');
    await assertStopped({ script: small, timeLimitMs, memoryLimitMb: 16 }, /memory limit of 16 MB/);
    await assertStopped(js('const down = () => down() + 1; down();'), /line 2: stack overflow/);
    await assertStopped(js('eval("[".repeat(100000))'), /stack overflow/);
    await assertStopped(vb('Down', 'Sub Down : Down : End Sub'), /line 5: stack overflow/);
    await assertStopped(js(`// ${'x'.repeat(300_000)}`), /a script may have 262144 characters/);
  });

  await t.test('orders that are stuck in one script do not hold up those of another', async () => {
    await client.query('CREATE TABLE gate (open INT)');
    const script = js('while (context.query("SELECT pg_sleep(0.05), (SELECT count(*) FROM gate) AS n")[0].n === 0);');
    let finished = 0;
    const stuck = Array.from({ length: 30 }, () => run({ script, timeLimitMs: 30_000 }).finally(() => finished++));
    assert.equal((await run(js(''))).level, 1);
    assert.equal(finished, 0);
    await client.query('INSERT INTO gate VALUES (1)');
    assert.deepEqual(new Set((await Promise.all(stuck)).map(({ level }) => level)), new Set([1]));
  });
});
