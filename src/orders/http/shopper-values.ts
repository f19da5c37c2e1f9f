import type { SiteSettings } from '../context/site-settings.js';
import type { Dictionary } from '../model/dictionary.js';
import { ADDRESS_PARTS } from '../model/typed-orders.js';
import { refuse } from './refusal.js';

const MAX_VALUE_LENGTH = 500;
const KEYS = [
  ...ADDRESS_PARTS.flatMap((part) => [`ship_to_${part}`, `bill_to_${part}`]),
  ...['shipping_method', 'promo_code', 'order_id', '_verify_total'],
  ...['cc_name', 'cc_type', '_cc_number', '_cc_expmonth', '_cc_expyear', '_cc_cvv'],
];

/**
 * Gives the function that checks what a shopper may put on an order form: the usual keys, and those of the site's
 * `shopperKeys`. Any other could be one that a component trusts, such as a price.
 */
export function shopperValues(site: SiteSettings): (body: Dictionary) => Dictionary {
  const allowed = new Set([...KEYS, ...Array.from(site.list('shopperKeys'), (key) => String(key).toLowerCase())]);
  return (body) => {
    for (const [key, value] of body) {
      if (!allowed.has(key.toLowerCase()))
        refuse(400, `a shopper cannot set ${key.replace(/\d{4,}/g, '…').slice(0, 60)}`);
      const isPlain = value === null || typeof value !== 'object';
      if (!isPlain || String(value).length > MAX_VALUE_LENGTH) {
        refuse(400, `${key} must be a number, or text of at most ${MAX_VALUE_LENGTH} characters`);
      }
    }
    return body;
  };
}
