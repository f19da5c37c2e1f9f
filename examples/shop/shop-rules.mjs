import { insertComponent, replaceComponent } from 'gridd/orders';

/** @import { OrderSystem } from 'gridd/orders' */

/**
 * Adds this shop's own touches to the sample: a name for its coffee, a promotion code, and a required address.
 * @param {OrderSystem} system
 * @returns {Promise<void>}
 */
export async function addShopRules({ catalog, pipelines }) {
  const beans = await catalog.get('016-001');
  if (beans) await catalog.put({ ...beans, name: 'House blend', description: 'Whole beans, medium roast, 250 g.' });

  const plan = await pipelines.load('plan');
  const welcome = { component: 'Discount', label: 'The code WELCOME', config: { code: 'WELCOME', percentOff: 15 } };
  await pipelines.save('plan', insertComponent(plan.definition, 'Order Adjust', welcome), { note: 'promotion code' });

  const purchase = await pipelines.load('purchase');
  const keys = 'ship_to_name, ship_to_email, ship_to_street, ship_to_city, ship_to_zip';
  const address = { component: 'RequireValues', label: 'A full address', config: { keys } };
  await pipelines.save('purchase', replaceComponent(purchase.definition, 'Purchase Check', 0, address), {
    note: 'require an address',
  });
}
