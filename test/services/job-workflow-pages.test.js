import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { launchChromium } from '../../build/tools/services/chromium.js';
import { spawnDemo } from '../support/smart-plugs.js';

const MAIN = fileURLToPath(new URL('../../examples/job-workflow/main.mjs', import.meta.url));
const TITLE = 'Buyer <i>"tea" & coffee</i>';

test('one command starts the job workflow, and a request goes from the form to the postings', async (t) => {
  const demo = spawnDemo(t, [], MAIN);
  const browser = await launchChromium();
  t.after(() => browser.close());
  const url = (await demo.url) ?? assert.fail(demo.output);
  const page = await browser.newPage({ viewport: { width: 900, height: 700 } });
  // Set SCREENSHOTS to a folder to look at the pages.
  const shows = async (name, selector, expected) => {
    await page.locator(selector, { hasText: expected }).first().waitFor();
    if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `jobs-${name}.png`) });
  };
  const followNewestMail = async () => {
    await page.goto(`${url}/mail`);
    await shows('mail', 'article', TITLE);
    await page.click('article a');
    await page.waitForURL(/review/);
  };

  await page.goto(url);
  await page.getByLabel('Job title').fill(TITLE);
  await page.click('text=Send to HR manager');
  await shows('errors', '[role=alert]', 'Name the department');
  await page.getByLabel('Department').fill('Purchasing');
  await page.getByLabel('Description').fill('Finds growers.\nTastes every lot.');
  await page.getByLabel('Your mail address').fill('manager@example.com');
  await page.click('text=Send to HR manager');
  await shows('response', '[role=status]', `Request 1, ${TITLE}, has gone to the HR manager.`);

  await followNewestMail();
  const usedLink = page.url();
  await page.getByLabel('Note').fill('Approved for this year.');
  await page.click('text=Send to Recruiter');
  await shows('response', '[role=status]', 'the recruiter');
  await page.goto(usedLink);
  await shows('used-link', 'main', 'no longer valid');

  await followNewestMail();
  await page.click('text=Send to Web manager');
  await shows('response', '[role=status]', 'the web manager');
  await followNewestMail();
  await page.getByLabel('Full description').check();
  await page.getByLabel('Intranet').check();
  await shows('review', '[aria-current=step]', 'Web manager');
  await page.click('text=Post the job');
  await shows('response', '[role=status]', 'has been posted');

  await page.click('nav >> text=Postings');
  await shows('postings', '#intranet article', 'Tastes every lot.');
  assert.equal(await page.locator('#web article, main i').count(), 0);
  await page.click('nav >> text=Track');
  await shows('requests', 'tr', 'Posted');
  await page.click('td a');
  await shows('track', 'tr', 'Approved for this year.');

  const foreign = await fetch(url, {
    method: 'POST',
    body: new URLSearchParams(),
    headers: { origin: 'http://127.0.0.1:1' },
  });
  assert.equal(foreign.status, 403);
  assert.deepEqual([await demo.interrupt(), readdirSync(demo.temporary)], [0, []]);
});
