// The pieces that the basket, the checkout and the receipt share.
import { money } from './site.mjs';
import { fill, find, fromTemplate } from './templates.mjs';

/** @import { Item, Order } from './replies.js' */

/**
 * A product's drawing, from art.svg. One that has none keeps the plain tile.
 * @param {string} sku
 * @returns {HTMLElement}
 */
export function picture(sku) {
  const tile = fromTemplate('picture');
  tile.dataset.sku = sku;
  find(tile, 'use', SVGUseElement).setAttribute('href', `art.svg#sku-${encodeURIComponent(sku)}`);
  return tile;
}

/**
 * @param {Item} item
 * @returns {string}
 */
export function priceOf({ unitPrice, discount }) {
  return `${money(unitPrice)} each${discount ? `, ${money(discount)} off` : ''}`;
}

/**
 * @param {Order} order
 * @returns {HTMLElement[]}
 */
export function lines({ items }) {
  return items.map((item) => {
    const detail = `${item.quantity} × ${priceOf(item)}`.replace(' each', '');
    return fromTemplate('line', { picture: picture(item.sku), name: item.name, detail, total: money(item.total) });
  });
}

/**
 * @param {Order} order
 * @returns {HTMLElement[]}
 */
export function totals({ subtotal, shipping, handling, tax, total }) {
  const amounts = {
    Subtotal: subtotal,
    Shipping: shipping,
    ...(handling && { Handling: handling }),
    Tax: tax,
    Total: total,
  };
  return Object.entries(amounts).map(([label, cents]) => fromTemplate('amount', { label, amount: money(cents) }));
}

/**
 * Shows in the page's header how much the basket holds.
 * @param {Pick<Order, 'items'>} basket
 * @returns {void}
 */
export function showCount({ items }) {
  fill(document, { count: String(items.reduce((sum, { quantity }) => sum + quantity, 0) || '') });
}
