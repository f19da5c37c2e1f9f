import { api } from './api.mjs';
import { picture, priceOf, showCount } from './order-parts.mjs';
import { money } from './site.mjs';
import { fill, find, fromTemplate } from './templates.mjs';

/** @import { Item, Order } from './replies.js' */

/** @returns {Promise<HTMLElement>} */
export async function basketPage() {
  /** @type {Order} */
  const first = await api('GET', 'basket');
  showCount(first);
  if (first.items.length === 0) return fromTemplate('empty-basket');
  const page = fromTemplate('basket');
  /**
   * A row stays while its item does, so that the keyboard keeps its place.
   * @type {Map<string, HTMLElement>}
   */
  const rows = new Map();

  /** @type {(basket: Order) => void} */
  const show = (basket) => {
    showCount(basket);
    if (basket.items.length === 0) page.replaceWith(fromTemplate('empty-basket'));
    for (const [sku, row] of rows) {
      if (basket.items.some((item) => item.sku === sku)) continue;
      rows.delete(sku);
      row.remove();
      document.querySelector('h1')?.focus();
    }
    for (const item of basket.items) {
      fill(rows.get(item.sku) ?? addRow(item), { detail: priceOf(item), total: money(item.total) });
    }
    fill(page, { subtotal: money(basket.subtotal), problem: basket.messages?.join(' ') ?? '' });
  };

  /** @type {(sku: string, quantity: number) => void} */
  const change = (sku, quantity) => {
    api('PUT', `basket/items/${encodeURIComponent(sku)}`, { quantity })
      .then(show)
      .catch((error) => fill(page, { problem: error.message }));
  };

  /** @type {(item: Item) => HTMLElement} */
  const addRow = ({ sku, name, quantity }) => {
    const row = fromTemplate('basket-line', { picture: picture(sku), name });
    const input = find(row, 'input', HTMLInputElement);
    input.value = String(quantity);
    input.ariaLabel = `Quantity of ${name}`;
    input.addEventListener('change', () => input.reportValidity() && change(sku, input.valueAsNumber));
    for (const button of row.querySelectorAll('button')) {
      button.ariaLabel = `${button.ariaLabel} ${name}`;
      button.addEventListener('click', () => {
        if (button.value !== '') input.stepUp(Number(button.value));
        change(sku, button.value === '' ? 0 : input.valueAsNumber);
      });
    }
    rows.set(sku, row);
    find(page, '.lines', HTMLElement).append(row);
    return row;
  };

  show(first);
  return page;
}
