import type { JsonObject } from './dictionary.js';

/** The endings of an order's keys `ship_to_*` and `bill_to_*`. */
export const ADDRESS_PARTS = ['name', 'email', 'phone', 'street', 'city', 'state', 'zip', 'country'] as const;

export interface Address {
  name?: string;
  street?: string;
  city?: string;
  state?: string;
  zip?: string;
  country?: string;
  phone?: string;
  email?: string;
}

/** Amounts are whole cents, and are there once the plan pipeline has run. */
export interface LineItem {
  sku: string;
  quantity: number;
  name?: string;
  placedPrice?: number;
  listPrice?: number;
  currentPrice?: number;
  discount?: number;
  total?: number;
  tax?: number;
  /** The keys that the mapping does not name. */
  extra?: JsonObject;
}

/** An order form as typed properties. An `OrderMapping` converts both ways. */
export class Basket {
  declare orderId?: string;
  declare shippingMethod?: string;
  declare subtotal?: number;
  declare shipping?: number;
  declare handling?: number;
  declare tax?: number;
  declare total?: number;
  shipTo: Address = {};
  billTo: Address = {};
  items: LineItem[] = [];
  /** The keys that the mapping does not name, other than card data. */
  extra: JsonObject = {};

  constructor(public shopperId = '') {}
}

/** A basket that has been placed. */
export class Order extends Basket {
  /** ISO 8601. */
  declare placedAt?: string;
  declare authorizationCode?: string;
}
