import { connect } from '../../client/index.js';
import { initOrders } from '../../orders/store/init-orders.js';
import { type AddressFlags, connectOptionsOf } from '../address.js';
import { reportingFailures } from './with-order-system.js';

export interface InitFlags extends AddressFlags {
  readonly sample?: boolean;
  readonly basketIdle?: number;
}

export function runInit(flags: InitFlags): Promise<void> {
  return reportingFailures(async () => {
    const client = await connect(connectOptionsOf(flags));
    try {
      const notes = await initOrders(client, { sample: flags.sample, basketIdleSeconds: flags.basketIdle });
      for (const note of notes) console.error(`warning: ${note}`);
      console.log(`the order tables and pipelines are ready${flags.sample ? ', with a synthetic sample shop' : ''}`);
    } finally {
      await client.close();
    }
  });
}
