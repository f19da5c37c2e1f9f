// A synthetic shop, for `gridd orders init --sample`.
import { STAGE } from '../components/stage-names.js';
import { changeStage, insertComponent, replaceComponent } from '../pipelines/edit-pipeline.js';
import type { ComponentEntry, PipelineDefinition } from '../pipelines/pipeline-definition.js';
import { TEMPLATES } from '../pipelines/templates.js';
import type { Product } from './catalog.js';
import type { Shopper } from './shopper-store.js';

const PAST_SALE = { salePrice: 999, saleStart: '1997-04-11', saleEnd: '1998-04-11' };
const OPEN_SALE = { salePrice: 1950, saleStart: '2020-01-01' };

function product(
  pfId: string,
  deptId: number,
  name: string,
  description: string,
  listPrice: number,
  stock: number,
): Product {
  return { sku: `${pfId}-001`, pfId, deptId, name, description, listPrice, stock };
}

export const SAMPLE_PRODUCTS: readonly Product[] = [
  { ...product('016', 8, 'Product name 16', 'House blend coffee beans, 250 g.', 1099, 1_000_000), ...PAST_SALE },
  { ...product('021', 3, 'Pour-over dripper', 'Glazed ceramic, for one or two cups.', 2400, 500), ...OPEN_SALE },
  product('022', 3, 'Paper filters', 'A box of 100. Three or more boxes are 10% off.', 450, 2000),
  product('030', 5, 'Burr grinder', 'Steel burrs, with 40 settings.', 12_900, 40),
  product('031', 5, 'Gooseneck kettle', 'One litre, with a thermometer.', 5995, 75),
  product('040', 6, 'Anniversary mug', 'The last ten of a numbered run.', 1800, 10),
];

export const SAMPLE_SHOPPER: Shopper = {
  shopperId: 'sample-shopper',
  name: 'Sample Shopper',
  email: 'shopper@example.com',
  street: '1 Example Street',
  city: 'Austin',
  state: 'TX',
  zip: '78701',
  country: 'USA',
};

const SHIPPING: readonly ComponentEntry[] = [
  { component: 'FixedShipping', config: { method: 'shipping_method_1', label: 'Standard', amount: 1000 } },
  { component: 'TieredShipping', config: { method: 'shipping_method_2', label: 'Economy' } },
  {
    component: 'MinMaxShipping',
    config: { method: 'shipping_method_3', label: 'Express', minShipping: 1500, percentage: 20 },
  },
  { component: 'RequireShipping', config: {} },
];
const TEXAS = {
  country: 'USA, US, United States, United States of America',
  state: 'TX, Texas',
  percent: 8.25,
};

export function samplePlan(): PipelineDefinition {
  const defaults = { defaultShippingMethod: 'shipping_method_1', defaultCountry: 'USA' };
  let plan = changeStage(TEMPLATES.plan, STAGE.shipping, { components: SHIPPING });
  plan = replaceComponent(plan, STAGE.orderInitialization, 0, { component: 'InitializeOrder', config: defaults });
  plan = replaceComponent(plan, STAGE.tax, 0, { component: 'Tax', config: { rates: [TEXAS] } });
  return insertComponent(plan, STAGE.orderAdjust, {
    component: 'Discount',
    label: 'Three boxes of filters',
    config: { skus: '022-001', minQuantity: 3, percentOff: 10 },
  });
}
