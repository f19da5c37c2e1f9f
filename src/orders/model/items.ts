import { OrderError } from '../order-error.js';
import type { Dictionary } from './dictionary.js';
import { toNumber } from './money.js';
import { MAX_QUANTITY, type OrderForm } from './order-form.js';

/** A whole number from 1 to `MAX_QUANTITY`, from a number or its text. `1.000` is refused: it may mean a thousand. */
export function toQuantity(value: unknown): number | undefined {
  if (typeof value === 'string' && !/^\s*\+?\d+(\.0{1,2})?\s*$/.test(value)) return undefined;
  const quantity = toNumber(value) ?? 0;
  return Number.isInteger(quantity) && quantity >= 1 && quantity <= MAX_QUANTITY ? quantity : undefined;
}

export function quantityOf(item: Dictionary): number {
  const quantity = toQuantity(item.get('Quantity'));
  if (quantity !== undefined) return quantity;
  throw new OrderError(`the Quantity of ${item.text('SKU')} must be a whole number from 1 to ${MAX_QUANTITY}`);
}

export interface Demand {
  readonly sku: string;
  readonly name: string;
  readonly quantity: number;
}

/** What the order takes of each SKU, over all its lines. Sorted by SKU, so that orders lock stock in one order. */
export function demandOf(order: OrderForm): Demand[] {
  const demands = new Map<string, Demand>();
  for (const item of order.items) {
    const sku = item.text('SKU');
    const quantity = quantityOf(item) + (demands.get(sku)?.quantity ?? 0);
    demands.set(sku, { sku, name: item.text('_product_name') || sku, quantity });
  }
  return [...demands.values()].sort((a, b) => (a.sku < b.sku ? -1 : 1));
}
