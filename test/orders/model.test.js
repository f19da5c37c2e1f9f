import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inspect } from 'node:util';
import fc from 'fast-check';
import {
  allocate,
  Basket,
  ComponentRegistry,
  DataFunctions,
  Dictionary,
  MessageManager,
  Order,
  OrderForm,
  OrderMapping,
  parseOrder,
  percentOf,
  roundCents,
  SimpleList,
  STOCK_COMPONENTS,
} from 'gridd/orders';
import { CARD, CARD_NUMBER, workedOrder } from '../support/orders/sample-shop.js';

test('a dictionary matches keys in any letter case, and keeps their first spelling', () => {
  const values = new Dictionary({ Shipping_method: 'a', nested: { List: [1, { X: 2 }] } });
  values.set('SHIPPING_METHOD', 'b');
  assert.deepEqual(values.toJSON(), { Shipping_method: 'b', nested: { List: [1, { X: 2 }] } });
  assert.equal(values.get('NESTED').get('list').get(1).get('x'), 2);
  assert.equal(values.get('constructor'), null);
  assert.throws(() => new Dictionary({ sku: 1, SKU: 2 }), /SKU is given twice/);
  assert.deepEqual(Object.keys(new Dictionary(JSON.parse('{"__proto__": {"a": 1}}')).toJSON()), ['__proto__']);
  assert.throws(() => values.set('self', values).toJSON(), /nested more than 32 deep/);
});

test('a list refuses an index that it does not have', () => {
  const list = new SimpleList(['a', 'b']);
  list.add('c');
  list.delete(0);
  assert.deepEqual([list.count, ...list], [2, 'b', 'c']);
  for (const index of [-1, 2, 0.5]) assert.throws(() => list.get(index), RangeError);
});

test('a saved form has no underscore keys, and no form of it shows the card', () => {
  const order = new OrderForm({
    ...CARD,
    cc_number: CARD_NUMBER,
    note: 'paid with 4111 1111 1111 1111',
    _total_total: 5,
  });
  order.addItem('a', 1).set('_product_name', 'A').set('_CC_cvv', '737').set('copy', 4111111111111111);
  assert.deepEqual(order.toSaved(), {
    cc_type: 'Visa',
    note: 'paid with [hidden]',
    items: [{ SKU: 'a', Quantity: 1, copy: '[hidden]' }],
  });
  for (const text of [JSON.stringify(order), inspect(order, { depth: 9 })]) assert.doesNotMatch(text, /4111|737|_cc_/i);
  assert.equal(order.toJSON()._total_total, 5);
});

test('money rounds halves up, exactly, and shares add up', () => {
  assert.deepEqual(
    [percentOf(1099, 8.25), percentOf(200, 8.25), percentOf(1000, 1.15), percentOf(1e15, 100)],
    [91, 17, 12, 1e15],
  );
  assert.deepEqual([roundCents(1.005 * 100), roundCents(-2.5), roundCents(-0.2)], [101, -3, 0]);
  const weights = fc.array(fc.integer({ min: 1, max: 1e9 }), { minLength: 1, maxLength: 20 });
  const sum = (values) => values.reduce((a, b) => a + b);
  const property = fc.property(fc.nat(1e9), weights, (cents, given) => {
    const parts = allocate(cents, given);
    assert.equal(sum(parts), cents);
    for (const [index, part] of parts.entries()) assert.ok(Math.abs(part - (cents * given[index]) / sum(given)) <= 1);
  });
  fc.assert(property, { seed: 8 });
});

test('typed objects map to the form and back, with properties that a user adds', () => {
  const mapping = new OrderMapping().extend({
    order: [{ property: 'gift.wrapped', key: 'gift_wrap', type: 'boolean' }],
    item: [{ property: 'engraving', key: 'engraved_text' }],
  });
  const items = [{ SKU: 'a', Quantity: 2, engraved_text: 'hi', colour: 'red' }];
  const values = workedOrder({ items, gift_wrap: true, campaign: 'spring', _total_total: 7 });
  const basket = mapping.toBasket(new OrderForm({ ...values, _cc_number: CARD_NUMBER }));
  assert.ok(basket instanceof Basket);
  assert.deepEqual([basket.shipTo, basket.gift, basket.total], [{ state: 'TX', country: 'USA' }, { wrapped: true }, 7]);
  assert.deepEqual(basket.items, [{ sku: 'a', quantity: 2, engraving: 'hi', extra: { colour: 'red' } }]);
  assert.deepEqual(mapping.toForm(basket).toJSON(), values);
  assert.ok(mapping.toOrder(new OrderForm(values)) instanceof Order);
  assert.throws(() => mapping.toBasket(new OrderForm({ gift_wrap: 'maybe' })), /gift.wrapped \(gift_wrap\) must be/);
  assert.throws(() => mapping.extend({ order: [{ property: '__proto__.x', key: 'x' }] }), /needs a property/);
});

test('a message falls back to the default language', () => {
  const messages = new MessageManager();
  messages.addLanguage('ger', 0x0407);
  messages.addMessage('hello', 'Hello {name}');
  messages.addMessage('bye', 'Goodbye');
  messages.addMessage('HELLO', 'Hallo {name}', 'GER');
  assert.equal(messages.format('hello', { name: '$& Ana' }, 'ger'), 'Hallo $& Ana');
  assert.deepEqual([messages.getMessage('bye', 'ger'), messages.getMessage('none')], ['Goodbye', null]);
  assert.throws(() => messages.addMessage('a', 'b', 'fra'), /fra has not been added/);
});

test('data functions follow their locale, and refuse what is ambiguous', () => {
  const [us, german] = [new DataFunctions(), new DataFunctions('de-DE', 'EUR')];
  assert.deepEqual([us.money(123_450), german.money(123_450)], ['$1,234.50', '1.234,50\u00a0€']);
  const amounts = ['$1,234.50', '10.99', '1,5', '1.999', 'ten'].map((text) => us.convertMoneyStringToNumber(text));
  assert.deepEqual(amounts, [123_450, 1099, null, null, null]);
  assert.equal(german.convertMoneyStringToNumber(german.money(123_450)), 123_450);
  const days = ['4/11/97', '2024-02-29', '2/30/24'].map((text) => us.convertDateString(text));
  assert.deepEqual([...days, german.convertDateString('4.11.07')], ['1997-04-11', '2024-02-29', null, '2007-11-04']);
});

test('a component has defaults, loads, saves, and knows when it is dirty', () => {
  const component = new ComponentRegistry(STOCK_COMPONENTS).create('minmaxshipping', { MINSHIPPING: '250' });
  assert.deepEqual(
    [component.config, component.isDirty],
    [{ method: '', label: '', minShipping: 250, percentage: 0 }, false],
  );
  component.setConfigData(new Dictionary({ Percentage: 5 }));
  assert.throws(
    () => component.setConfigData({ minShipping: 1, percentage: 101 }),
    /percentage must be a number from 0 up to 100/,
  );
  assert.throws(() => component.setConfigData({ minShipping: 2.5 }), /whole cents/);
  assert.throws(() => component.load({ minimum: 1 }), /no setting minimum/);
  assert.equal(component.isDirty, true);
  assert.deepEqual(component.save(), { method: '', label: '', minShipping: 250, percentage: 5 });
  assert.equal(component.isDirty, false);
  component.initNew();
  assert.equal(component.config.minShipping, 0);
  assert.ok(component.valuesRead().includes('item._product_list_price'));
  assert.ok(component.valuesWritten().includes('_shipping_total'));
});

test("an order's keys get their usual spelling, and an error quotes none of its text", () => {
  const order = parseOrder(
    '{"ITEMS": [{"sku": "a", " quantity": 1, "myKey": 2}], "SHIPPING_METHOD": "m", "Ship_To_State": "TX"}',
  );
  assert.deepEqual(order.toJSON(), {
    items: [{ SKU: 'a', Quantity: 1, myKey: 2 }],
    Shipping_method: 'm',
    ship_to_state: 'TX',
  });
  const refusals = [
    ['', /is empty/],
    ['[]', /one JSON object/],
    ['{\n"a": 1,\n}', /at line 3/],
    ['{"_cc_number": x4111111111111111}', /not valid JSON at line 1: Unexpected token 'x'$/],
    ['{\n"shopper_id": "N",\n"a": NaN,\n"ship_to_state": "TX"}', /at line 3: Unexpected token 'N'$/],
    ['4111111111111111 x', /^(?!.*4111)/],
    ['{"items": {}}', /items must be a list/],
    ['{"items": ["a"]}', /items\[0\] must be an object/],
    ['{"ship_to_state": ["TX"]}', /ship_to_state must be text/],
  ];
  for (const [text, message] of refusals) assert.throws(() => parseOrder(text), { name: 'OrderError', message });
});
