import { OrderError } from '../order-error.js';
import { Dictionary, type JsonValue, type OrderValue, toOrderValue, toPlain } from './dictionary.js';
import { roundCents, toNumber } from './money.js';
import { OrderForm } from './order-form.js';
import { SimpleList } from './simple-list.js';
import { ADDRESS_PARTS, Basket, type LineItem, Order } from './typed-orders.js';

const TYPES = ['text', 'number', 'cents', 'boolean', 'json'] as const;

export interface MappedProperty {
  /** A name, or two with a dot between, as in `shipTo.city`. */
  readonly property: string;
  readonly key: string;
  /** `text` by default. */
  readonly type?: (typeof TYPES)[number];
}

export interface MappingExtension {
  readonly order?: readonly MappedProperty[];
  readonly item?: readonly MappedProperty[];
}

type Properties = Record<string, unknown>;

const cents = (property: string, key: string): MappedProperty => ({ property, key, type: 'cents' });

const STOCK_MAPPING: Required<MappingExtension> = {
  order: [
    { property: 'shopperId', key: 'shopper_id' },
    { property: 'orderId', key: 'order_id' },
    { property: 'shippingMethod', key: 'Shipping_method' },
    ...ADDRESS_PARTS.flatMap((part) => [
      { property: `shipTo.${part}`, key: `ship_to_${part}` },
      { property: `billTo.${part}`, key: `bill_to_${part}` },
    ]),
    cents('subtotal', '_oadjust_subtotal'),
    ...['shipping', 'handling', 'tax', 'total'].map((name) => cents(name, `_${name}_total`)),
    { property: 'placedAt', key: '_date_placed' },
    { property: 'authorizationCode', key: '_payment_auth_code' },
  ],
  item: [
    { property: 'sku', key: 'SKU' },
    { property: 'quantity', key: 'Quantity', type: 'number' },
    { property: 'name', key: 'Name' },
    cents('placedPrice', 'placed_price'),
    cents('listPrice', '_product_list_price'),
    cents('currentPrice', '_iadjust_currentprice'),
    cents('discount', '_oadjust_discount'),
    cents('total', '_oadjust_adjustedprice'),
    cents('tax', '_tax_total'),
  ],
};

/** Which property of a `Basket`, an `Order` or a `LineItem` stands for which key of the order form. */
export class OrderMapping {
  #order = STOCK_MAPPING.order;
  #item = STOCK_MAPPING.item;

  /** Adds properties. One whose name or key is mapped already takes that entry's place. */
  extend({ order = [], item = [] }: MappingExtension): this {
    [this.#order, this.#item] = [extended(this.#order, order), extended(this.#item, item)];
    return this;
  }

  toBasket<T extends Basket = Basket>(form: OrderForm): T {
    return this.#fill(new Basket(), form) as T;
  }

  toOrder<T extends Order = Order>(form: OrderForm): T {
    return this.#fill(new Order(), form) as T;
  }

  toForm(basket: Basket): OrderForm {
    const form = new OrderForm(toKeys(basket, this.#order));
    return form.set('items', new SimpleList(basket.items.map((item) => toKeys(item, this.#item))));
  }

  #fill(basket: Basket, form: OrderForm): Basket {
    const left = new OrderForm(form.toJSON());
    basket.items = left.items.map((item) => toProperties({} as LineItem, item, this.#item));
    left.delete('items');
    return toProperties(basket, left, this.#order);
  }
}

function extended(known: readonly MappedProperty[], added: readonly MappedProperty[]): MappedProperty[] {
  if (!Array.isArray(added)) throw new OrderError('a mapping has the lists order and item');
  for (const entry of added) {
    const { property = '', key, type = 'text' } = entry ?? {};
    const isName = (part: string): boolean => /^[a-z]\w*$/i.test(part) && !(part in {});
    const isFree = !/^(items|extra)\b/.test(property) && String(property).split('.').every(isName);
    if (!isFree || typeof key !== 'string' || key === '' || !TYPES.includes(type)) {
      throw new OrderError(`${JSON.stringify(entry)} needs a property, a key, and a type of ${TYPES.join(', ')}`);
    }
  }
  const isReplaced = ({ property, key }: MappedProperty): boolean =>
    added.some((entry) => entry.property === property || entry.key.toLowerCase() === key.toLowerCase());
  return [...known.filter((entry) => !isReplaced(entry)), ...added];
}

/** Takes the mapped keys out of `values`, and leaves the rest in `extra`. */
function toProperties<T extends object>(target: T, values: Dictionary, entries: readonly MappedProperty[]): T {
  for (const entry of entries) {
    const value = values.get(entry.key);
    values.delete(entry.key);
    if (value === null) continue;
    const path = entry.property.split('.');
    let owner = target as Properties;
    for (const name of path.slice(0, -1)) {
      owner[name] ??= {};
      owner = owner[name] as Properties;
    }
    owner[path[path.length - 1]] = convert(value, entry);
  }
  return Object.assign(target, { extra: values.toJSON() });
}

function toKeys(source: Basket | LineItem, entries: readonly MappedProperty[]): Dictionary {
  const values = new Dictionary(source.extra);
  for (const entry of entries) {
    const value = entry.property.split('.').reduce<unknown>((owner, name) => (owner as Properties)?.[name], source);
    if (value !== undefined && value !== null) values.set(entry.key, toOrderValue(convert(toOrderValue(value), entry)));
  }
  return values;
}

function convert(value: OrderValue, { property, key, type = 'text' }: MappedProperty): JsonValue {
  const number = toNumber(value);
  if (type === 'json') return toPlain(value);
  if (type === 'text' && typeof value !== 'object') return String(value);
  if (type === 'number' && number !== undefined) return number;
  if (type === 'cents' && number !== undefined) return roundCents(number);
  if (type === 'boolean' && /^(true|false|1|0)$/i.test(String(value))) return /^[t1]/i.test(String(value));
  throw new OrderError(`${property} (${key}) must be of the type ${type}`);
}
