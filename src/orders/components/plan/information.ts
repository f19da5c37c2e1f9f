import type { Row } from '../../../client/index.js';
import { type Dictionary, toOrderValue } from '../../model/dictionary.js';
import { MAX_ITEMS } from '../../model/order-form.js';
import { SimpleList } from '../../model/simple-list.js';
import { defineComponent, FAILURE, SUCCESS, WARNING } from '../component.js';
import { STAGE } from '../stage-names.js';

const ADDRESS_PARTS = ['name', 'street', 'city', 'state', 'zip', 'country', 'phone'];
const ITEM_COPIES = ['Name', 'list_price', 'dept_id', 'pf_id'];

export const productInfo = defineComponent<{ query: string }>({
  name: 'ProductInfo',
  description:
    "Copies each item's row of the catalog to _product_*. Removes an item that is not there, with a warning.",
  stages: [STAGE.productInfo],
  schema: [{ name: 'query', label: 'Query in the QueryMap', kind: 'text', default: 'product_info', required: true }],
  reads: ['item.SKU'],
  writes: ['item._product_*', ...ITEM_COPIES.map((key) => `item.${key}`)],
  contextReads: ['QueryMap', 'MessageManager'],
  async execute(order, context) {
    const { items } = order;
    const blank = items.findIndex((item) => item.text('SKU') === '');
    if (blank >= 0) order.basketErrors.add(context.message('pur_nosku', { number: blank + 1 }));
    if (items.length > MAX_ITEMS) order.basketErrors.add(context.message('pur_toomanyitems', { max: MAX_ITEMS }));
    if (blank >= 0 || items.length > MAX_ITEMS) return FAILURE;

    const sql = context.queries.sql(this.config.query);
    const products = new Map<string, Row | undefined>();
    // One at a time: on a pool, each query under way takes a connection.
    for (const sku of new Set(items.map((item) => item.text('SKU')))) {
      products.set(sku, (await context.grid.query(sql, [sku])).rows[0]);
    }
    const found = items.filter((item) => {
      const sku = item.text('SKU');
      const product = products.get(sku);
      if (product === undefined) {
        order.basketErrors.add(context.message('pur_badsku', { sku }));
        return false;
      }
      replacePrefixed(item.set('SKU', sku), '_product_', Object.entries(product));
      for (const key of ITEM_COPIES) item.set(key, item.get(`_product_${key}`));
      return true;
    });
    order.set('items', new SimpleList(found));
    return found.length === items.length ? SUCCESS : WARNING;
  },
});

export const merchantInfo = defineComponent({
  name: 'MerchantInfo',
  description: "Copies the site's name and its merchant settings to _merchant_*.",
  stages: [STAGE.merchant],
  writes: ['_merchant_*'],
  contextReads: ['SiteName'],
  execute(order, context) {
    replacePrefixed(order, '_merchant_', [
      ['name', context.values.get('SiteName')],
      ...context.site.section('merchant'),
    ]);
    return SUCCESS;
  },
});

export const shopperInfo = defineComponent<{ query: string; allowGuests: boolean }>({
  name: 'ShopperInfo',
  description: "Copies the shopper's row to _shopper_*, and uses that address for an order that has none.",
  stages: [STAGE.shopper],
  schema: [
    { name: 'query', label: 'Query in the QueryMap', kind: 'text', default: 'shopper_info', required: true },
    { name: 'allowGuests', label: 'Allow shoppers who have no row', kind: 'boolean', default: true },
  ],
  reads: ['shopper_id?'],
  writes: ['_shopper_*', ...ADDRESS_PARTS.map((part) => `ship_to_${part}`)],
  contextReads: ['QueryMap', 'MessageManager'],
  async execute(order, context) {
    const shopper = order.text('shopper_id');
    const [row] = (await context.grid.query(context.queries.sql(this.config.query), [shopper])).rows;
    const columns = Object.entries(row ?? {}).filter(([column]) => !/password/i.test(column));
    replacePrefixed(order, '_shopper_', columns);
    if (row === undefined) {
      if (this.config.allowGuests) return SUCCESS;
      order.basketErrors.add(context.message('pur_unknownshopper', { shopper }));
      return WARNING;
    }
    // Parts of two addresses would make one that does not exist.
    if (ADDRESS_PARTS.every((part) => order.text(`ship_to_${part}`) === '')) {
      for (const part of ADDRESS_PARTS) order.set(`ship_to_${part}`, order.get(`_shopper_${part}`));
    }
    return SUCCESS;
  },
});

/** What the caller sent under the prefix is dropped, so that it cannot pass for the grid's own data. */
function replacePrefixed(target: Dictionary, prefix: string, values: Iterable<[string, unknown]>): void {
  for (const key of target.keys()) if (key.toLowerCase().startsWith(prefix)) target.delete(key);
  for (const [name, value] of values) target.set(prefix + name, toOrderValue(value));
}
