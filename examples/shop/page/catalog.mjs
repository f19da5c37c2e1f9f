import { api } from './api.mjs';
import { picture, showCount } from './order-parts.mjs';
import { money } from './site.mjs';
import { fill, find, fromTemplate } from './templates.mjs';

/** @import { Product } from './replies.js' */

const FEW = 10;
const TOAST_MS = 4000;
let toastTimer = 0;

/** @returns {Promise<HTMLElement>} */
export async function catalogPage() {
  /** @type {Product[]} */
  const products = await api('GET', 'products');
  return fromTemplate('catalog', { products: products.map(card) });
}

/**
 * @param {Product} product
 * @returns {HTMLElement}
 */
function card({ sku, name, description, price, listPrice, stock }) {
  const isOnSale = price !== null && price < listPrice;
  const element = fromTemplate('product', {
    picture: picture(sku),
    name,
    description,
    price: money(price),
    was: isOnSale ? money(listPrice) : '',
    tag: stock === 0 ? 'Sold out' : stock <= FEW ? `Only ${stock} left` : isOnSale ? 'Sale' : '',
  });
  const button = find(element, 'button', HTMLButtonElement);
  button.ariaLabel = `Add ${name} to the basket`;
  button.disabled = stock === 0;
  button.addEventListener('click', () =>
    api('POST', 'basket/items', { sku })
      .then(showCount)
      .then(() => toast(`${name} is in your basket.`))
      .catch((error) => toast(error.message)),
  );
  return element;
}

/**
 * @param {string} text
 * @returns {void}
 */
function toast(text) {
  fill(document, { toast: text });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(document, { toast: '' }), TOAST_MS);
}
