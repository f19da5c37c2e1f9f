import { api } from './api.mjs';
import { lines, showCount, totals } from './order-parts.mjs';
import { money } from './site.mjs';
import { fill, find, fromTemplate } from './templates.mjs';

/** @import { Order } from './replies.js' */

/** The fields that can change the price. Card data is sent only with the order. */
const PRICED = ['ship_to_state', 'ship_to_country', 'ship_to_zip', 'Shipping_method', 'promo_code'];
const QUOTE_AFTER_MS = 200;

/** @returns {Promise<HTMLElement>} */
export async function checkoutPage() {
  /** @type {Order} */
  let shown = await api('GET', 'basket');
  if (shown.items.length === 0) return fromTemplate('empty-basket');
  // The id stays, so an order whose answer was lost can be sent again without being placed twice.
  const { orderId } = shown;
  const page = fromTemplate('checkout', { methods: shown.shippingMethods.map((method) => choice(method, shown)) });
  const form = find(page, 'form', HTMLFormElement);
  const button = find(form, '[type=submit]', HTMLButtonElement);
  let quoteTimer = 0;

  const show = () => {
    fill(page, {
      lines: lines(shown),
      totals: totals(shown),
      pay: money(shown.total),
      notice: shown.messages?.join(' ') ?? '',
    });
  };
  const quote = async () => {
    const values = [...new FormData(form)].filter(([key]) => PRICED.includes(key));
    /** @type {Order} */
    const priced = await api('POST', 'basket/quote', Object.fromEntries(values));
    if (priced.items.length === 0) return;
    shown = priced;
    show();
  };
  const place = async () => {
    const { expiry, ...values } = Object.fromEntries(new FormData(form));
    const [_cc_expmonth, _cc_expyear] = String(expiry).match(/^\d\d?(?=\D|\d\d$)|\d+$/g) ?? [];
    // The server refuses the order if its total is not the one on the button.
    const agreed = { order_id: orderId, _verify_total: shown.total ?? 0 };
    /** @type {Order} */
    const order = await api('POST', 'checkout', { ...values, _cc_expmonth, _cc_expyear, ...agreed });
    showCount({ items: [] });
    location.replace(`#/orders/${encodeURIComponent(order.orderId)}`);
  };

  form.addEventListener('input', ({ target }) => {
    if (!(target instanceof HTMLInputElement && PRICED.includes(target.name))) return;
    clearTimeout(quoteTimer);
    quoteTimer = setTimeout(() => quote().catch((error) => fill(page, { notice: error.message })), QUOTE_AFTER_MS);
  });
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    if (button.ariaBusy === 'true') return;
    button.ariaBusy = 'true';
    fill(page, { problem: '' });
    await place().catch(async (error) => {
      // The failure of the order is the one to show.
      await quote().catch(() => {});
      fill(page, { notice: '', problem: error.message });
      find(page, '[data-slot=problem]', HTMLElement).scrollIntoView({ block: 'nearest' });
    });
    button.ariaBusy = 'false';
  });
  show();
  return page;
}

/**
 * @param {Order['shippingMethods'][number]} method
 * @param {Order} basket
 * @returns {HTMLElement}
 */
function choice({ name, label }, basket) {
  const element = fromTemplate('method', { label });
  Object.assign(find(element, 'input', HTMLInputElement), { value: name, checked: name === basket.shippingMethod });
  return element;
}
