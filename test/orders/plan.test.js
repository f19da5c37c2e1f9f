import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Basket, changeStage, insertComponent, TEMPLATES } from 'gridd/orders';
import { startShop, totalsOf, workedOrder } from '../support/orders/sample-shop.js';

const line = (SKU, Quantity) => ({ SKU, Quantity });

test('the plan pipeline', async (t) => {
  const presetShipping = { name: 'Preset', execute: (order) => order.set('_shipping_total', '76.93') && 1 };
  const site = { merchant: { phone: '555-0100' }, messages: { ger: { pur_badsku: '{sku} gibt es nicht.' } } };
  const { shop } = await startShop(t, { site, components: [presetShipping] });
  const plan = (await shop.pipelines.load('plan')).definition;
  const run = (changes, options) => shop.run('plan', workedOrder(changes), options);
  const runWith = (stage, components, changes) =>
    shop.run(
      changeStage(plan, stage, { components: components.map(([component, config]) => ({ component, config })) }),
      workedOrder(changes),
    );
  const valuesOf = (order, key) => order.items.map((item) => item.get(key));

  await t.test('gives the worked order, with every value of its item', async () => {
    const { order, level, errors } = await run();
    assert.deepEqual([level, errors, totalsOf(order)], [1, [], [1099, 1000, 91, 2190]]);
    const expected = {
      SKU: '016-001',
      Quantity: 1,
      Name: 'Product name 16',
      list_price: 1099,
      dept_id: 8,
      pf_id: '016',
      placed_price: 1099,
      _product_sku: '016-001',
      _product_list_price: 1099,
      _product_sale_price: 999,
      _n_unadjusted: 1,
      _oadjust_adjustedprice: 1099,
      _iadjust_regularprice: 1099,
      _iadjust_currentprice: 1099,
      _oadjust_discount: 0,
      _tax_total: 91,
      _tax_included: 0,
    };
    const [item] = order.toJSON().items;
    assert.deepEqual(item, { ...item, ...expected });
    assert.deepEqual(
      ['_handling_total', '_tax_included', '_merchant_phone'].map((key) => order.get(key)),
      [0, 0, '555-0100'],
    );
  });

  await t.test('takes no amount from its input, so it can run on its own result', async () => {
    const { order } = await run({ _shipping_total: 0, items: [{ ...line('016-001', 1), _product_list_price: 1 }] });
    assert.deepEqual(totalsOf(order), [1099, 1000, 91, 2190]);
    order.items[0].set('Quantity', ' 3 ');
    assert.deepEqual(totalsOf((await shop.run('plan', order)).order), [3297, 1000, 272, 4569]);
  });

  await t.test('runs a typed basket', async () => {
    const basket = Object.assign(new Basket('sample-shopper'), { items: [{ sku: '016-001', quantity: 2 }] });
    const priced = shop.mapping.toBasket((await shop.run('plan', basket)).order);
    assert.deepEqual(
      [priced.shipTo.city, priced.tax, priced.total, priced.items[0].total],
      ['Austin', 181, 3379, 2198],
    );
  });

  await t.test('taxes by destination, rounds once, and shares the tax among the lines', async () => {
    const taxOf = async (changes) => (await run(changes)).order.get('_tax_total');
    assert.equal(await taxOf({ ship_to_state: ' tx', ship_to_country: 'us' }), 91);
    assert.equal(await taxOf({ ship_to_state: 'ＴＸ', ship_to_country: 'U.S.A.' }), 91);
    assert.equal(await taxOf({ ship_to_state: 'CA' }), 0);
    assert.equal(await taxOf({ ship_to_country: 'Mexico' }), 0);
    const { order } = await run({ items: [line('016-001', 1), line('016-001', 1)] });
    assert.deepEqual([order.get('_tax_total'), valuesOf(order, '_tax_total')], [181, [91, 90]]);
    const onShipping = await runWith('Tax', [['Tax', { rates: [{ percent: 10, onShipping: true }] }]]);
    assert.deepEqual(totalsOf(onShipping.order), [1099, 1000, 210, 2309]);
    const included = await runWith('Tax', [['Tax', { rates: [{ percent: 20, included: true }] }]]);
    assert.deepEqual([included.order.get('_tax_included'), ...totalsOf(included.order)], [183, 1099, 1000, 0, 2099]);
  });

  await t.test('applies a sale from its first day to its last', async () => {
    const days = ['1997-04-10T23:59:59Z', '1997-04-11T00:00:00Z', '1998-04-11T23:59:59Z', '1998-04-12T00:00:00Z'];
    const results = await Promise.all(days.map((day) => run({}, { now: new Date(day) })));
    assert.deepEqual(
      results.map(({ order }) => order.get('_oadjust_subtotal')),
      [1099, 999, 999, 1099],
    );
  });

  await t.test('gives discounts to the lines that qualify', async () => {
    const discounts = async (configs, changes) => {
      const items = [line('016-001', 1), line('022-001', 3)];
      const { order } = await runWith(
        'Order Adjust',
        [['LinePrices'], ...configs.map((config) => ['Discount', config])],
        { items, ...changes },
      );
      return [...valuesOf(order, '_oadjust_discount'), order.get('_oadjust_subtotal')];
    };
    assert.deepEqual(await discounts([{ departments: '3', percentOff: 10, minQuantity: 3 }]), [0, 135, 2314]);
    assert.deepEqual(await discounts([{ skus: '022-001', percentOff: 10, minQuantity: 4 }]), [0, 0, 2449]);
    assert.deepEqual(await discounts([{ amountOff: 500, code: 'FIVE' }], { promo_code: 'five' }), [224, 276, 1949]);
    assert.deepEqual(
      await discounts([
        { amountOff: 500, code: 'FIVE' },
        { amountOff: 5, end: '2001-01-01' },
        { amountOff: 5, minAmount: 2450 },
      ]),
      [0, 0, 2449],
    );
    assert.deepEqual(await discounts([{ skus: '022-001', amountOff: 100 }, { percentOff: 50 }]), [550, 100, 1799]);
    assert.deepEqual(await discounts([{ amountOff: 100 }, { amountOff: 9999, combines: true }]), [1099, 1350, 0]);
  });

  await t.test('prices shipping by tiers of the subtotal', async () => {
    const charges = [];
    for (const listPrice of [1000, 1001, 10_000, 10_001]) {
      await shop.catalog.put({ sku: 'tier', name: 'Tier', listPrice, stock: 1 });
      const { order } = await run({ Shipping_method: 'shipping_method_2', items: [line('tier', 1)] });
      charges.push(order.get('_shipping_total'));
    }
    assert.deepEqual(charges, [50, 70, 700, 1000]);
  });

  await t.test('MinMaxShipping takes the greater amount, rounded, and leaves one that is set', async () => {
    const items = [line('016-001', 9), line('031-001', 2)];
    const chargeOf = async (...components) =>
      (await runWith('Shipping', components, { items })).order.get('_shipping_total');
    assert.equal(await chargeOf(['MinMaxShipping', { minShipping: 599, percentage: 10 }]), 600);
    assert.equal(await chargeOf(['MinMaxShipping', { minShipping: 601, percentage: 10 }]), 601);
    assert.equal(await chargeOf(['Preset'], ['MinMaxShipping', { minShipping: 601 }]), 77);
    assert.equal(await chargeOf(['FixedShipping', { amount: 0 }], ['MinMaxShipping', { minShipping: 601 }]), 0);
  });

  await t.test('charges handling', async () => {
    const { order } = await runWith('Handling', [['Handling', { perOrder: 100, perUnit: 25 }]], {
      items: [line('016-001', 2)],
    });
    assert.deepEqual([order.get('_handling_total'), order.get('_total_total')], [150, 3529]);
  });

  await t.test('warns of an unknown SKU, a shortage, a new price and an empty basket', async () => {
    const outcome = async (items, options) => {
      const { level, succeeded, errors, order } = await run({ items }, options);
      assert.deepEqual([level, succeeded], [2, true]);
      return [...errors, order.get('_oadjust_subtotal')];
    };
    assert.deepEqual(await outcome([line("x'--", 1), line('016-001', 1)], { language: 'ger' }), [
      "x'-- gibt es nicht.",
      1099,
    ]);
    assert.deepEqual(await outcome([line('040-001', 6), line('040-001', 5)]), [
      'There is not enough of Anniversary mug in stock: 10 left.',
      19_800,
    ]);
    assert.deepEqual(await outcome([{ ...line('016-001', 1), placed_price: 999 }]), [
      'The price of Product name 16 has changed from $9.99 to $10.99.',
      1099,
    ]);
    assert.deepEqual(await outcome([]), ['The basket is empty.', 0]);
  });

  await t.test('gives no total for a bad quantity, a missing SKU or an unknown method', async () => {
    const cases = [
      ...[0, -1, 1.5, '', 'two', '1,000', '1.000', '0x2', null, true, [1], 1e21].map((quantity) => [
        { items: [line('016-001', quantity)] },
        /quantity of 016-001/,
      ]),
      [{ items: [{ Quantity: 1 }] }, /Item 1 has no SKU/],
      [{ items: Array(1001).fill(line('016-001', 1)) }, /at most 1000 items/],
      [{ Shipping_method: 'pigeon' }, /pigeon is not available/],
    ];
    for (const [changes, message] of cases) {
      const { order, level, errors } = await run(changes);
      assert.deepEqual([level, order.get('_total_total'), errors.length], [3, null, 1]);
      assert.match(errors[0], message);
    }
  });

  await t.test('can refuse guests', async () => {
    const { errors } = await runWith('Shopper', [['ShopperInfo', { allowGuests: false }]]);
    assert.deepEqual(errors, ['Shopper shopper-1 is not known.']);
  });

  await t.test('the product pipeline prices items that have no quantity', async () => {
    const { order, level } = await shop.run('product', { items: [{ SKU: '021-001' }, { SKU: '016-001' }] });
    assert.deepEqual(
      [level, valuesOf(order, '_iadjust_currentprice'), valuesOf(order, '_iadjust_regularprice')],
      [1, [1950, 1099], [2400, 1099]],
    );
  });

  await t.test('the stock templates pass the check, which finds a value that is read too early', async () => {
    for (const definition of [plan, TEMPLATES.empty, TEMPLATES.product, TEMPLATES.plan, TEMPLATES.purchase]) {
      assert.deepEqual(await shop.check(definition), []);
    }
    const messagesOf = async (definition) => (await shop.check(definition)).map(({ message }) => message);
    assert.deepEqual(
      await messagesOf(insertComponent(plan, 'item price', { component: 'TieredShipping', config: {} })),
      ['_oadjust_subtotal is read before Subtotal writes it, in stage Subtotal'],
    );
    assert.deepEqual(await messagesOf(changeStage(plan, 'Tax', { components: [] })), [
      '_tax_total is read before anything writes it',
    ]);
    assert.deepEqual(await messagesOf({ ...TEMPLATES.plan, inputs: ['item.SKU'] }), [
      'item.Quantity is read before anything writes it',
    ]);
    assert.deepEqual(
      await messagesOf({ ...TEMPLATES.purchase, transacted: false }),
      Array(2).fill('it needs a transacted pipeline'),
    );
    const badDate = insertComponent(plan, 'Order Adjust', { component: 'Discount', config: { end: '2030-02-30' } });
    assert.deepEqual(await messagesOf(badDate), ['"2030-02-30" is not a date such as 2030-12-31']);
  });
});
