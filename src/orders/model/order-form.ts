import { OrderError } from '../order-error.js';
import { cardHider, hideCardIn } from './card-data.js';
import { Dictionary, isCardKey, type JsonObject, toPlain } from './dictionary.js';
import { centsAt } from './money.js';
import { SimpleList } from './simple-list.js';

export const MAX_ITEMS = 1000;
export const MAX_QUANTITY = 1_000_000;

/** The amounts that the plan pipeline computes, for the order and for each item. */
export const ORDER_AMOUNTS = [
  '_oadjust_subtotal',
  '_shipping_total',
  '_handling_total',
  '_tax_total',
  '_tax_included',
  '_total_total',
] as const;
export const ITEM_AMOUNTS = [
  '_iadjust_regularprice',
  '_iadjust_currentprice',
  '_oadjust_adjustedprice',
  '_oadjust_discount',
  '_tax_total',
  '_tax_included',
] as const;

/**
 * The dictionary that passes through a pipeline.
 *
 * @example
 * const order = new OrderForm({ shopper_id: 'ana', items: [{ SKU: '016-001', Quantity: 1 }] });
 */
export class OrderForm extends Dictionary {
  /** The dictionaries in the list `items`, as it is now. To remove one, use `list('items')`. */
  get items(): Dictionary[] {
    if (this.get('items') === null) return [];
    return Array.from(this.list('items'), (item, index) => {
      if (item instanceof Dictionary) return item;
      throw new OrderError(`items[${index}] must be an object with SKU and Quantity`);
    });
  }

  get basketErrors(): SimpleList {
    return this.list('_Basket_Errors');
  }

  get purchaseErrors(): SimpleList {
    return this.list('_Purchase_Errors');
  }

  /** The messages of both lists. */
  get errors(): string[] {
    return [...this.basketErrors, ...this.purchaseErrors].map(String);
  }

  addItem(sku: string, quantity: number): Dictionary {
    const item = new Dictionary({ SKU: sku, Quantity: quantity });
    this.list('items').add(item);
    return item;
  }

  /** Makes whole cents of the computed amounts, which a script may have left as text or with a fraction. */
  roundAmounts(): void {
    roundAmounts(this, ORDER_AMOUNTS);
    // A form that is not an order may use `items` for something else.
    const items = this.get('items');
    if (!(items instanceof SimpleList)) return;
    for (const item of items) if (item instanceof Dictionary) roundAmounts(item, ITEM_AMOUNTS);
  }

  /** What is saved with a basket: no key that starts with an underscore, at any depth. */
  toSaved(): JsonObject {
    return hideCardIn(toPlain(this, (key) => !key.startsWith('_') && !isCardKey(key)) as JsonObject, cardHider(this));
  }

  override toJSON(): JsonObject {
    return hideCardIn(super.toJSON(), cardHider(this));
  }
}

function roundAmounts(values: Dictionary, keys: readonly string[]): void {
  for (const key of keys) if (values.get(key) !== null) values.set(key, centsAt(values, key));
}
