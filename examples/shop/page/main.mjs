// Shows the page that the address names.
import { api } from './api.mjs';
import { basketPage } from './basket.mjs';
import { catalogPage } from './catalog.mjs';
import { checkoutPage } from './checkout.mjs';
import { showCount } from './order-parts.mjs';
import { ordersPage, receiptPage } from './orders.mjs';
import { site } from './site.mjs';
import { fill, find, fromTemplate } from './templates.mjs';

/**
 * @param {string} hash
 * @returns {Promise<HTMLElement>}
 */
function pageAt(hash) {
  const [, section, id] = hash.split('/');
  if (section === 'basket') return basketPage();
  if (section === 'checkout') return checkoutPage();
  if (section === 'orders') return id ? receiptPage(id) : ordersPage();
  return catalogPage();
}

/** @returns {Promise<void>} */
async function show() {
  const { hash } = location;
  const page = await pageAt(hash).catch((error) => fromTemplate('failure', { reason: error.message }));
  if (hash !== location.hash) return;
  find(document, 'main', HTMLElement).replaceChildren(page);
  document.title = `${page.dataset.title} · ${site.name}`;
  for (const link of document.querySelectorAll('nav a')) {
    link.ariaCurrent = link.getAttribute('href') === (hash || '#/') ? 'page' : null;
  }
}

fill(document, { shop: site.name });
addEventListener('hashchange', async () => {
  await show();
  fill(document, { toast: '' });
  scrollTo(0, 0);
  document.querySelector('h1')?.focus({ preventScroll: true });
});
await show();
showCount(await api('GET', 'basket'));
