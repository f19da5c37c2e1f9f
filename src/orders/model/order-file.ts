import { parseJsonObject } from '../files/parse-json-object.js';
import { readTextFile } from '../files/read-text-file.js';
import { messageOf, OrderError } from '../order-error.js';
import { Dictionary, type OrderValue } from './dictionary.js';
import { OrderForm } from './order-form.js';

const USUAL_KEY = /^(_|ship_to_|bill_to_|cc_|(items|shopper_id|order_id|placed_price|list_price|dept_id|pf_id)$)/;
const CAPITALIZED = ['SKU', 'Quantity', 'Name', 'Shipping_method', '_Basket_Errors', '_Purchase_Errors'];
const TEXT_KEY = /^(ship_to_(name|street|city|state|zip|country|email)|shopper_id|order_id|shipping_method)$/i;

export async function readOrderFile(path: string): Promise<OrderForm> {
  return parseOrder(await readTextFile(path), path);
}

/** Reads an order from JSON. The keys of the stock pipelines get their usual spelling, however the text has them. */
export function parseOrder(text: string, source = 'the order'): OrderForm {
  const values = parseJsonObject(text, source);
  try {
    const order = new OrderForm(respelled(values));
    for (const [index, item] of order.items.entries()) order.list('items').set(index, respelled(item));
    const nested = order.keys().find((key) => TEXT_KEY.test(key) && typeof (order.get(key) ?? '') === 'object');
    if (nested !== undefined) throw new OrderError(`${nested} must be text`);
    return order;
  } catch (error) {
    throw new OrderError(`${source}: ${messageOf(error)}`);
  }
}

function respelled(values: Dictionary): Dictionary {
  const entries = Array.from(values, ([given, value]): [string, OrderValue] => {
    const key = given.trim();
    const lower = key.toLowerCase();
    return [CAPITALIZED.find((name) => name.toLowerCase() === lower) ?? (USUAL_KEY.test(lower) ? lower : key), value];
  });
  const result = new Dictionary();
  for (const [key, value] of entries) {
    if (result.has(key)) throw new OrderError(`the key ${key} is given twice`);
    result.set(key, value);
  }
  return result;
}
