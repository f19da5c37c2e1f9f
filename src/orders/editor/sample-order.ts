import type { JsonObject } from '../model/dictionary.js';
import type { OrderSystem } from '../order-system.js';

/** What a trial starts from: the catalog's first product, and the number that card networks keep for tests. */
export async function sampleOrder({ catalog }: OrderSystem): Promise<JsonObject> {
  const products = await catalog.list({ limit: 1 });
  return {
    items: products.map(({ sku }) => ({ SKU: sku, Quantity: 1 })),
    shopper_id: 'trial-shopper',
    ship_to_name: 'Trial Shopper',
    ship_to_email: 'shopper@example.com',
    ship_to_street: '1 Example Street',
    ship_to_city: 'Austin',
    ship_to_state: 'TX',
    ship_to_zip: '78701',
    ship_to_country: 'USA',
    _cc_number: '4111111111111111',
    _cc_expmonth: 12,
    _cc_expyear: new Date().getUTCFullYear() + 1,
  };
}
