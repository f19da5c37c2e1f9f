import { Dictionary } from '../model/dictionary.js';
import { toNumber } from '../model/money.js';
import type { OrderForm } from '../model/order-form.js';
import { ADDRESS_PARTS } from '../model/typed-orders.js';

/** Cents, or null where the pipeline stopped before computing it. */
type Amount = number | null;

/** What a shopper sees of a basket or an order. The rest of the form, such as a product's cost, is the shop's own. */
export interface OrderView {
  readonly orderId: string | null;
  readonly items: readonly {
    readonly sku: string;
    readonly name: string;
    readonly quantity: number;
    readonly regularPrice: Amount;
    readonly unitPrice: Amount;
    readonly discount: Amount;
    readonly total: Amount;
  }[];
  readonly subtotal: Amount;
  readonly shipping: Amount;
  readonly handling: Amount;
  readonly tax: Amount;
  readonly total: Amount;
  readonly shippingMethod: string;
  readonly shippingMethods: readonly { readonly name: string; readonly label: string }[];
  readonly shipTo: Readonly<Record<string, string>>;
  readonly placedAt: string | null;
  readonly payment: { readonly cardType: string; readonly authorization: string; readonly note: string } | null;
}

export function viewOf(order: OrderForm): OrderView {
  // The round trip hides the card number, wherever it was copied or typed.
  const form = new Dictionary(order.toJSON());
  const dictionaries = (key: string): Dictionary[] => [...form.list(key)].filter((row) => row instanceof Dictionary);
  const amount = (values: Dictionary, key: string): Amount => toNumber(values.get(key)) ?? null;
  const placedAt = form.text('_date_placed') || null;
  return {
    orderId: form.text('order_id') || null,
    items: dictionaries('items').map((item) => ({
      sku: item.text('SKU'),
      name: item.text('Name') || item.text('SKU'),
      quantity: Number(item.text('Quantity')),
      regularPrice: amount(item, '_iadjust_regularprice'),
      unitPrice: amount(item, '_iadjust_currentprice'),
      discount: amount(item, '_oadjust_discount'),
      total: amount(item, '_oadjust_adjustedprice'),
    })),
    subtotal: amount(form, '_oadjust_subtotal'),
    shipping: amount(form, '_shipping_total'),
    handling: amount(form, '_handling_total'),
    tax: amount(form, '_tax_total'),
    total: amount(form, '_total_total'),
    shippingMethod: form.text('Shipping_method'),
    shippingMethods: dictionaries('_shipping_methods').map((row) => ({
      name: row.text('name'),
      label: row.text('label'),
    })),
    shipTo: Object.fromEntries(ADDRESS_PARTS.map((part) => [part, form.text(`ship_to_${part}`)])),
    placedAt,
    payment: placedAt
      ? {
          cardType: form.text('cc_type'),
          authorization: form.text('_payment_auth_code'),
          note: form.text('_payment_note'),
        }
      : null,
  };
}
