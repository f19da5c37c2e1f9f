import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { openOrderSystem } from 'gridd/orders';
import { launchChromium } from '../../../build/tools/services/chromium.js';
import { assertAdapts, click, openPage, press, shows } from '../../support/browser-page.js';
import { afterTest, temporaryFolder } from '../../support/grid.js';
import { spawnApplication } from '../../support/orders/spawn-application.js';

const MAIN = fileURLToPath(new URL('../../../examples/shop/main.mjs', import.meta.url));
const NAME = '<img src=x onerror=alert(1)>';

test('the example shop', async (t) => {
  const temporary = temporaryFolder(t);
  const browser = await launchChromium();
  afterTest(t, () => browser.close());
  const example = await spawnApplication(t, [MAIN], /Ctrl-C/, { TMPDIR: temporary });
  const [, url, port] = /Shop: +(\S+).*--port (\d+)/s.exec(example.output());
  const system = await openOrderSystem({ connection: { port: Number(port) } });
  afterTest(t, () => system.close());
  const page = await openPage(t, browser, url);

  await t.test('the catalog shows sales and stock, and fills the basket', async () => {
    await shows(page, '.product', /Sale\s+Pour-over dripper.*\$19\.50\s+\$24\.00/s);
    await shows(page, '.product', /Only 10 left\s+Anniversary mug/);
    await assertAdapts(page);
    // Both before the first answer has brought a cookie.
    await page.evaluate(() => [0, 2].map((at) => document.querySelectorAll('.product button')[at].click()));
    await shows(page, 'nav b', '2');
  });

  await t.test('the basket follows its quantities, with discounts and shortages', async () => {
    await page.getByRole('link', { name: 'Basket' }).click();
    await page.getByRole('button', { name: 'One more of Paper filters' }).focus();
    await press(page, 'Enter', 'Enter');
    await shows(page, '.lines li', /\$1\.35 off.*\$12\.15/s);
    await page.getByLabel('Quantity of Paper filters').fill('2001');
    await press(page, 'Tab');
    await shows(page, '[role=alert]', 'There is not enough of Paper filters in stock: 2000 left.');
    await assertAdapts(page);
    await click(page, 'Remove Paper filters');
    await shows(page, '.totals', '$10.99');
  });

  await t.test('the checkout is filled in from the keyboard, and priced as it is typed', async () => {
    await page.getByRole('link', { name: 'Check out' }).press('Enter');
    await shows(page, 'h1:focus', 'Checkout');
    for (const text of [NAME, 'shopper@example.com', '1 Example Street', 'Austin', 'TX', '78701', 'USA']) {
      await press(page, 'Tab');
      await page.keyboard.insertText(text);
    }
    await press(page, 'Tab', 'ArrowRight');
    await shows(page, '[type=submit]', '$12.67');
    await press(page, 'ArrowLeft');
    for (const text of ['4111 1111 1111 1112', `12/${(new Date().getFullYear() + 1) % 100}`]) {
      await press(page, 'Tab');
      await page.keyboard.insertText(text);
    }
    await shows(page, '[type=submit]', '$21.90');
    await assertAdapts(page);
    await press(page, 'Enter');
    await shows(page, '[role=alert]', 'The card number is not valid.');
  });

  await t.test('an order whose answer is lost is sent again, and placed once', async () => {
    await page.getByLabel('Card number').fill('4111 1111 1111 1111');
    await page.route('**/api/checkout', (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await press(page, 'Enter');
    await shows(page, '[role=alert]', 'The shop cannot be reached');
    await press(page, 'Enter');
    await shows(page, 'h1', 'Thank you');
    assert.match(
      await page.innerText('.totals'),
      /Subtotal\s+\$10\.99\s+Shipping\s+\$10\.00\s+Tax\s+\$0\.91\s+Total\s+\$21\.90/,
    );
    const facts = await page.innerText('.facts');
    assert.ok(facts.includes(NAME) && facts.includes('No card was charged'), facts);
    await assertAdapts(page);
    assert.deepEqual((await system.grid.query('SELECT total FROM orders.orders')).rows, [{ total: 2190 }]);
  });

  await t.test('the receipt is among the orders of its shopper alone', async () => {
    const receiptUrl = page.url();
    await page.getByRole('link', { name: 'Orders' }).click();
    await shows(page, '.order-links a', /House blend\s+\$21\.90/);
    await page.context().clearCookies();
    await page.goto(receiptUrl);
    await shows(page, 'main', 'there is no such order');
  });

  await t.test('it stops cleanly, and leaves no data and no log', async () => {
    assert.equal(await example.stop(), 0);
    assert.deepEqual(readdirSync(temporary), []);
    assert.match(example.output(), /removes its data\.\n$/);
  });
});
