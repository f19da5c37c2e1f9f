// What the order server answers, as far as these pages use it. Amounts are cents.

export interface Product {
  sku: string;
  name: string;
  description: string;
  listPrice: number;
  price: number | null;
  stock: number;
}

export interface Item {
  sku: string;
  name: string;
  quantity: number;
  unitPrice: number | null;
  discount: number | null;
  total: number | null;
}

/** A basket, or a placed order. */
export interface Order {
  orderId: string;
  items: Item[];
  subtotal: number | null;
  shipping: number | null;
  handling: number | null;
  tax: number | null;
  total: number | null;
  shippingMethod: string;
  shippingMethods: { name: string; label: string }[];
  shipTo: Record<string, string>;
  placedAt: string;
  payment: { cardType: string; authorization: string; note: string };
  messages?: string[];
}
