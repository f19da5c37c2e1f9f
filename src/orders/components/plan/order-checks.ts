import { newOrderId } from '../../model/ids.js';
import { toQuantity } from '../../model/items.js';
import { ITEM_AMOUNTS, MAX_QUANTITY, ORDER_AMOUNTS } from '../../model/order-form.js';
import { defineComponent, FAILURE, SUCCESS, WARNING } from '../component.js';
import { splitNames } from '../name-list.js';
import { STAGE } from '../stage-names.js';

export const initializeOrder = defineComponent<{ defaultShippingMethod: string; defaultCountry: string }>({
  name: 'InitializeOrder',
  description: 'Gives the order an id and its defaults, and clears every amount that it came with.',
  stages: [STAGE.orderInitialization],
  schema: [
    { name: 'defaultShippingMethod', label: 'Shipping method, if the order names none', kind: 'text', default: '' },
    { name: 'defaultCountry', label: 'Country, if the order names none', kind: 'text', default: '' },
  ],
  writes: ['order_id', 'date_changed', 'Shipping_method', 'ship_to_country'],
  execute(order, context) {
    const { defaultShippingMethod, defaultCountry } = this.config;
    const defaults = { Shipping_method: defaultShippingMethod, ship_to_country: defaultCountry };
    for (const [key, value] of Object.entries(defaults)) if (value && order.text(key) === '') order.set(key, value);
    if (order.text('order_id') === '') order.set('order_id', newOrderId());
    order.set('date_changed', context.now.toISOString());
    for (const key of [...ORDER_AMOUNTS, '_shipping_methods', '_tax_needs', '_payment_auth_code', '_payment_note'])
      order.delete(key);
    for (const item of order.items) for (const key of [...ITEM_AMOUNTS, '_n_unadjusted']) item.delete(key);
    return SUCCESS;
  },
});

export const checkOrder = defineComponent<{ maxQuantity: number }>({
  name: 'CheckOrder',
  description: 'Fails an order with a bad quantity, and warns of one without items.',
  stages: [STAGE.orderCheck],
  schema: [
    {
      name: 'maxQuantity',
      label: 'Most of one item',
      kind: 'integer',
      default: MAX_QUANTITY,
      min: 1,
      max: MAX_QUANTITY,
    },
  ],
  reads: ['item.Quantity'],
  writes: ['item.Quantity'],
  contextReads: ['MessageManager'],
  execute(order, context) {
    const max = this.config.maxQuantity;
    const bad = order.items.filter((item) => {
      const quantity = toQuantity(item.get('Quantity'));
      if (quantity !== undefined) item.set('Quantity', quantity);
      return quantity === undefined || quantity > max;
    });
    for (const item of bad) order.basketErrors.add(context.message('pur_badquantity', { sku: item.text('SKU'), max }));
    if (bad.length > 0) return FAILURE;
    if (order.items.length > 0) return SUCCESS;
    order.basketErrors.add(context.message('pur_noitems'));
    return WARNING;
  },
});

export const requireValues = defineComponent<{ keys: string }>({
  name: 'RequireValues',
  description: 'Warns, in _Purchase_Errors, of each of these keys that has no value.',
  stages: [STAGE.orderCheck, STAGE.purchaseCheck],
  schema: [{ name: 'keys', label: 'Keys, separated by commas', kind: 'text', default: 'shopper_id', required: true }],
  reads: ({ keys }) => splitNames(keys),
  contextReads: ['MessageManager'],
  execute(order, context) {
    const missing = splitNames(this.config.keys).filter((key) => String(order.get(key) ?? '').trim() === '');
    for (const key of missing) order.purchaseErrors.add(context.message('pur_missingvalue', { key }));
    return missing.length === 0 ? SUCCESS : WARNING;
  },
});
