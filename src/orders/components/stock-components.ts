import { INTERCHANGE_COMPONENTS } from '../interchange/interchange-components.js';
import { scriptor } from '../scriptor/scriptor.js';
import type { ComponentType } from './component.js';
import { discount } from './plan/discount.js';
import { merchantInfo, productInfo, shopperInfo } from './plan/information.js';
import { checkOrder, initializeOrder, requireValues } from './plan/order-checks.js';
import { itemPrice, linePrices, salePrice } from './plan/prices.js';
import { fixedShipping, minMaxShipping, requireShipping, tieredShipping } from './plan/shipping.js';
import { tax } from './plan/tax.js';
import { handling, subtotal, total } from './plan/totals.js';
import { faithPayment, httpPayment } from './purchase/payments.js';
import { checkCard, verifyTotal } from './purchase/purchase-checks.js';
import { saveOrder } from './purchase/save-order.js';
import { sendReceipt } from './purchase/send-receipt.js';
import { checkInventory, reduceStock } from './stock-levels.js';

/** The components that every site has. */
export const STOCK_COMPONENTS: readonly ComponentType[] = [
  productInfo,
  merchantInfo,
  shopperInfo,
  initializeOrder,
  checkOrder,
  requireValues,
  itemPrice,
  salePrice,
  linePrices,
  discount,
  subtotal,
  fixedShipping,
  tieredShipping,
  minMaxShipping,
  requireShipping,
  handling,
  tax,
  total,
  checkInventory,
  verifyTotal,
  checkCard,
  faithPayment,
  httpPayment,
  saveOrder,
  reduceStock,
  sendReceipt,
  scriptor,
  ...INTERCHANGE_COMPONENTS,
];
