import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { connect } from 'gridd/client';
import { launchChromium } from '../../build/tools/services/chromium.js';
import { insertReadings } from '../../examples/smart-plugs/loader/feed.mjs';
import { currentSecond } from '../../examples/smart-plugs/time-slices.mjs';
import { startSite } from '../../examples/smart-plugs/web/site.mjs';
import { openPage } from '../support/browser-page.js';
import { afterTest } from '../support/grid.js';
import { spawnDemo, startPlugGrid } from '../support/smart-plugs.js';

let browser;
before(async () => {
  browser = await launchChromium();
});
after(() => browser?.close());

const shows = (page, selector, hasText) => page.locator(selector, { hasText }).waitFor({ state: 'attached' });
const boxOf = (page, selector) =>
  page.evaluate((s) => document.querySelector(s).getBoundingClientRect().toJSON(), selector);

test('the demo charts a prediction from the start, and its button rebuilds the averages', async (t) => {
  const demo = spawnDemo(t);
  const page = await openPage(t, browser, (await demo.url) ?? assert.fail(demo.output));
  await shows(page, '#next', /^[\d,]+ W$/);
  await shows(page, '#live', /^[\d,]+ W$/);
  assert.match(await page.textContent('#source'), /^Synthetic/);
  assert.equal(await page.textContent('#notice'), '');

  const live = await boxOf(page, '#chart .live');
  const predicted = await boxOf(page, '#chart .predicted');
  assert.ok(live.width > 100 && live.height > 10, 'the live load is a line that varies');
  assert.ok(predicted.left < live.left && predicted.right > live.right + 100, 'the prediction reaches past it');

  const background = () => page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  assert.notEqual(await background(), light);

  const client = await connect({ port: Number(/--port (\d+)/.exec(demo.output)[1]) });
  const anHourAgo = Math.floor(currentSecond() / 300) - 12;
  await client.query('DELETE FROM load_averages WHERE epoch_day * 288 + time_slice < ?', [anHourAgo]);
  await client.close();
  await shows(page, '#notice', /no earlier day/);
  await page.getByRole('button', { name: 'Run the batch job' }).click();
  await shows(page, '#job', /^Done\. Parquet files: 1, readings: [\d,]+, averages: 48,\d{3}\.$/);
  await shows(page, '#next', /^[\d,]+ W$/);

  assert.equal(await demo.interrupt(), 0, demo.output);
});

test('the page says when it is empty or disconnected, and shows the figures of a house as text', async (t) => {
  const { client } = await startPlugGrid(t);
  const source = '<b>plugs</b>.csv';
  let site = await startSite(client, { port: 0, source });
  afterTest(t, () => site.close());
  const page = await openPage(t, browser, site.url);
  await shows(page, '#notice', 'There are no readings yet.');
  assert.equal(await page.textContent('#source'), source);
  await page.click('#run');
  await shows(page, '#job', 'The archive is empty.');

  // Steady loads, from ten minutes ago until ten minutes ahead, and over the same time yesterday.
  const readings = [];
  for (let second = currentSecond() - 600; second < currentSecond() + 600; second += 5) {
    for (const [house, today, yesterday] of [
      [1, 100, 300],
      [2, 1000, 2000],
    ]) {
      const plug = { plug: house, household: 0, house };
      readings.push({ id: readings.length, second, watts: today, ...plug });
      readings.push({ id: readings.length, second: second - 86_400, watts: yesterday, ...plug });
    }
  }
  await insertReadings(client, readings);
  await shows(page, '#live', /^1,100 W$/);
  await shows(page, '#next', /^1,700 W$/);
  await page.getByLabel('House').selectOption({ label: 'House 1' });
  await shows(page, '#next', /^200 W$/);
  assert.deepEqual((await page.locator('[aria-current] td').allTextContents()).slice(1), ['100 W', '300 W', '200 W']);

  await site.close();
  await shows(page, '#notice', /^Disconnected/);
  await page.click('#run');
  await shows(page, '#job', 'The batch job failed: the demo does not answer.');
  site = await startSite(client, { port: Number(new URL(site.url).port), source });
  await shows(page, '#notice', /^$/);
});
