import assert from 'node:assert/strict';
import { test } from 'node:test';
import { EditorAccounts } from 'gridd/orders';
import { launchChromium } from '../../../build/tools/services/chromium.js';
import { assertAdapts, click, openPage, press, shows } from '../../support/browser-page.js';
import { afterTest } from '../../support/grid.js';
import { PASSWORD, serve } from '../../support/orders/http-client.js';
import { startShop, workedOrder } from '../../support/orders/sample-shop.js';

const GIFT_WRAP = {
  name: 'GiftWrap',
  description: '<b>Wraps</b> an order.',
  schema: [
    { name: 'card', label: 'Card text', kind: 'multiline', default: '' },
    { name: 'paper', label: 'Paper', kind: 'choice', choices: ['red', 'gold'], default: 'red' },
    { name: 'ribbon', label: 'Ribbon', kind: 'boolean', default: false },
    { name: 'extras', label: 'Extras', kind: 'dictionary', default: {} },
    {
      name: 'fees',
      label: 'Fees',
      kind: 'table',
      default: [],
      columns: [{ name: 'rate', label: 'Rate', kind: 'percent', default: 0 }],
    },
  ],
  reads: ['gift_note?'],
  writes: ({ paper }) => [`_wrap_${paper}`],
  execute: () => 1,
};
const SCRIPT = `Function MSCSExecute(config, orderform, context, flags)
  orderform.[_handling_total] = 250
  MSCSExecute = 1
End Function`;

const card = (page, name) => page.locator('.card .place', { has: page.getByText(name, { exact: true }) });
const field = (page, label) => page.getByLabel(label, { exact: true });
const tab = (page, name) => page.getByRole('tab', { name }).click();
const namesIn = (page, stage) => page.locator(`.stage[aria-label="${stage}"] strong`).allTextContents();

async function type(page, ...texts) {
  for (const [at, text] of texts.entries()) {
    await page.keyboard.insertText(text);
    await press(page, at < texts.length - 1 ? 'Tab' : 'Enter');
  }
}

async function paste(page, text) {
  await page.locator('.cm-content').press('Control+a');
  await page.locator('.cm-content').evaluate((content, pasted) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData('text/plain', pasted);
    content.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true }));
  }, text);
}

async function save(page, note = '') {
  await press(page, 'Control+s');
  await page.locator('dialog input:focus').waitFor();
  await type(page, note);
}

test('the pipeline editor', async (t) => {
  const browser = await launchChromium();
  afterTest(t, () => browser.close());
  const { shop } = await startShop(t, { components: [GIFT_WRAP] });
  const server = await serve(t, shop);
  const accounts = new EditorAccounts(shop.grid);
  const total = async () => (await shop.run('plan', workedOrder())).order.get('_total_total');
  const page = await openPage(t, browser, server.url);

  await t.test('the first manager is made by the link', async () => {
    await shows(page, 'main', 'gridd orders manager set NAME');
    await page.goto(server.setupUrl);
    await page.locator('[name=name]:focus').waitFor();
    await type(page, 'pricing', PASSWORD, PASSWORD);
    await shows(page, 'h1', 'plan');
    assert.equal(page.url(), server.editorUrl);
    await assertAdapts(page);
  });

  await t.test('a setting is changed, shown as unsaved, tried with its trace, and then saved', async () => {
    await card(page, 'FixedShipping').click();
    await shows(page, '.declared .writes', '_shipping_total');
    await field(page, 'Amount').fill('5.5');
    await shows(page, '.complaint', 'It must be whole cents');
    await field(page, 'Amount').fill('1000');
    await page.getByText('Unsaved changes').waitFor({ state: 'detached' });
    await field(page, 'Amount').fill('500');
    await shows(page, '.toolbar', 'Unsaved changes');
    await press(page, 'Control+Enter');
    await shows(page, '.amounts', /Shipping\$5\.00.*Total\$16\.90/);
    await shows(page, 'details[aria-label=Total] .traced', '_total_total1690');
    assert.equal(await total(), 2190);
    await save(page, 'cheaper shipping');
    await shows(page, '.banners', 'Saved as version 3');
    assert.equal(await page.getByText('Unsaved changes').count(), 0);
    assert.equal(await total(), 1690);
  });

  await t.test('components are moved and deleted by key, by button and by dragging, and that is undone', async () => {
    await card(page, 'FixedShipping').click();
    await press(page, 'ArrowDown', 'Alt+ArrowUp');
    assert.deepEqual(await namesIn(page, 'Shipping'), [
      'TieredShipping',
      'FixedShipping',
      'MinMaxShipping',
      'RequireShipping',
    ]);
    await click(page, 'Move up');
    assert.deepEqual(await namesIn(page, 'Subtotal'), ['Subtotal', 'TieredShipping']);
    await press(page, 'Delete');
    await card(page, 'Total').dragTo(card(page, 'Tax'), { targetPosition: { x: 50, y: 4 } });
    assert.deepEqual([await namesIn(page, 'Subtotal'), await namesIn(page, 'Tax')], [['Subtotal'], ['Total', 'Tax']]);
    await tab(page, 'Problems');
    await shows(page, '.choices', '_tax_total is read before Tax writes it');
    await press(page, ...Array(4).fill('Control+z'));
    await shows(page, '.tab-panel', 'No problems');
    assert.equal(await page.getByText('Unsaved changes').count(), 0);
    await press(page, 'Control+Shift+z');
    await click(page, 'Discard');
    assert.equal((await namesIn(page, 'Shipping'))[0], 'FixedShipping');
  });

  await t.test('a script is inserted and edited; with an error it cannot be saved', async () => {
    await card(page, 'Handling').press('+');
    await page.locator('[name=search]:focus').waitFor();
    await type(page, 'scriptor');
    await paste(page, SCRIPT.replace('= 250', '= = 250'));
    await shows(page, '.panel-problems', 'line 2');
    await press(page, 'Control+s');
    assert.ok(await page.getByRole('button', { name: 'Save version 4' }).isDisabled());
    await press(page, 'Escape');
    await paste(page, SCRIPT);
    await shows(page, '.declared .writes', '_handling_total');
    await page.locator('.panel-problems .notice').waitFor({ state: 'detached' });
    await press(page, 'Escape', 'Tab', 'Escape');
    await shows(page, '.place:focus', 'Scriptor');
    await save(page);
    await shows(page, '.banners', 'Saved as version 4');
    assert.equal(await total(), 1940);
  });

  await t.test('two managers save at once, and neither loses work', async () => {
    await accounts.set('shipping', PASSWORD);
    const other = await openPage(t, browser, server.editorUrl);
    await other.locator('[name=name]:focus').waitFor();
    await type(other, 'shipping', PASSWORD);
    for (const [editor, amount, label, text] of [
      [other, '700', 'What shoppers see', 'By road'],
      [page, '600', 'Label', 'The usual'],
    ]) {
      await card(editor, 'FixedShipping').click();
      await field(editor, 'Amount').fill(amount);
      await field(editor, label).fill(text);
    }
    await save(other);
    await shows(other, '.banners', 'Saved as version 5');
    await save(page);
    await shows(page, 'dialog', /shipping saved version 5.*FixedShipping › amount\s*Keep mine600\s*Keep theirs700/s);
    await page.getByText('Keep theirs').click();
    await click(page, 'Combine and review');
    await click(page, 'Save version 6');
    await shows(page, '.banners', 'Saved as version 6');
    const [fixed] = (await shop.pipelines.load('plan')).definition.stages[9].components;
    assert.deepEqual([fixed.label, fixed.config.label, fixed.config.amount], ['The usual', 'By road', 700]);
  });

  await t.test('an earlier version is compared, and gone back to', async () => {
    await tab(page, 'History');
    await shows(page, 'summary', /Version 3cheaper shipping.*pricing/);
    await page.locator('summary', { hasText: 'Version 2' }).click();
    await shows(page, '.changes', /amount7001000.*removedHandling › Scriptor/s);
    await click(page, 'Go back to version 2');
    await save(page);
    await shows(page, 'summary', /Version 7back to version 2in use/);
    assert.equal(await total(), 2190);
  });

  await t.test("a new pipeline gets a stage, and a form for a user's own component", async () => {
    await click(page, 'New pipeline');
    await page.locator('[name=name]:focus').waitFor();
    await type(page, 'Gifts');
    await shows(page, 'h1', 'gifts');
    await click(page, 'Add a stage');
    await field(page, 'Stage name').fill('Wrap');
    await field(page, 'Error tolerance').selectOption({ index: 0 });
    await click(page, 'Insert into Wrap');
    await page.getByRole('button', { name: '<b>Wraps</b> an order.' }).click();
    await field(page, 'Card text').fill('Many\nthanks');
    await field(page, 'Paper').selectOption('gold');
    await field(page, 'Ribbon').check();
    await click(page, 'Add a value');
    await field(page, 'Name 1').fill('bow');
    await field(page, 'Value 1').fill('large');
    await click(page, 'Add a row');
    await field(page, 'Rate, row 1').fill('');
    await page.keyboard.type('8.05');
    await shows(page, '.declared', /Readsgift_note\?Writes_wrap_gold/);
  });

  await t.test(
    'unsaved work outlasts a visit to another pipeline and the end of the session, and is saved as a copy',
    async () => {
      await page.getByRole('link', { name: 'purchase' }).click();
      await shows(page, 'h1', 'purchase');
      await page.getByRole('link', { name: 'gifts unsaved' }).click();
      await card(page, 'GiftWrap').waitFor();
      await accounts.set('pricing', `${PASSWORD}!`);
      await tab(page, 'History');
      await field(page, 'Password').fill(`${PASSWORD}!`);
      await press(page, 'Enter');
      await page.locator('dialog').waitFor({ state: 'detached' });

      await click(page, 'Save as');
      await page.locator('[name=name]:focus').waitFor();
      await type(page, 'plan');
      await shows(page, 'dialog', 'Pipeline plan exists already');
      await press(page, 'Control+a');
      await type(page, 'wrapping');
      await shows(page, 'h1', 'wrapping');
      const config = {
        card: 'Many\nthanks',
        paper: 'gold',
        ribbon: true,
        extras: { bow: 'large' },
        fees: [{ rate: 8.05 }],
      };
      const { stages } = (await shop.pipelines.load('wrapping')).definition;
      assert.deepEqual(stages, [{ name: 'Wrap', tolerance: 1, components: [{ component: 'GiftWrap', config }] }]);
      assert.deepEqual((await shop.pipelines.load('gifts')).definition.stages, []);
    },
  );

  await t.test('a pipeline is deleted, and the manager signs out', async () => {
    await click(page, 'Delete pipeline');
    await click(page, 'Delete for good');
    await page.getByRole('link', { name: 'wrapping' }).waitFor({ state: 'detached' });
    await assert.rejects(shop.pipelines.load('wrapping'), /there is no pipeline/);
    await click(page, 'Sign out');
    await shows(page, '.sign-in', 'Sign in to change');
  });
});
