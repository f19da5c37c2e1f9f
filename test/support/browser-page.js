import assert from 'node:assert/strict';
import { afterTest } from './grid.js';

/** Opens a page with cookies of its own. An uncaught error, or a breach of its security policy, fails the test. */
export async function openPage(t, browser, url, options) {
  const page = await browser.newPage({ locale: 'en-US', viewport: { width: 1280, height: 2000 }, ...options });
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && errors.push(message.text()));
  afterTest(t, async () => {
    await page.close();
    assert.deepEqual(errors, []);
  });
  await page.goto(url);
  return page;
}

export function shows(page, selector, hasText) {
  return page.locator(selector, { hasText }).first().waitFor();
}

export function click(page, name) {
  return page.getByRole('button', { name, exact: true }).click();
}

export async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

/** Checks that the page follows the system into the dark, and that it fits a phone. */
export async function assertAdapts(page) {
  const look = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const [light, viewport] = [await look(), page.viewportSize()];
  await page.emulateMedia({ colorScheme: 'dark' });
  assert.notEqual(await look(), light);
  await page.setViewportSize({ width: 390, height: 800 });
  assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= 390);
  await page.emulateMedia({ colorScheme: 'light' });
  await page.setViewportSize(viewport);
}
