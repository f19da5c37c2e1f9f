import assert from 'node:assert/strict';
import { connect } from 'gridd/client';
import { initOrders, type OrderSystem, openOrderSystem } from 'gridd/orders';
import { build } from 'hdr-histogram-js';
import { figure, table } from '../report/markdown.js';
import { startGridProcess } from '../systems/grid-process.js';
import { closedLoop, perSecond, type Request, type Sample } from '../timing/closed-loop.js';
import { median } from '../timing/compare.js';
import type { Scale } from '../workloads/workload.js';

const PRODUCT_COUNT = 1000;
const STOCK = 1_000_000;
const WARM_UP_SHARE = 0.5;
const CASES = [
  { label: '1 shopper', shoppers: 1, products: PRODUCT_COUNT },
  { label: '32 shoppers, 1,000 products', shoppers: 32, products: PRODUCT_COUNT },
  { label: '32 shoppers, 1 product', shoppers: 32, products: 1 },
];
/** A price of 1099, with shipping of 1000 and tax of 91. */
const TOTAL = 2190;
const CHECKOUT = {
  ship_to_state: 'TX',
  ship_to_country: 'USA',
  bill_to_email: 'shopper@example.com',
  _cc_number: '4111111111111111',
  _cc_expmonth: 12,
  _cc_expyear: new Date().getUTCFullYear() + 1,
};

async function checkBooks({ grid }: OrderSystem, placedCount: number): Promise<void> {
  const { rows } = await grid.query(
    `SELECT (SELECT count(*) FROM orders.orders WHERE total = ${TOTAL}), (SELECT count(*) FROM orders.order_lines),
       (SELECT count(*) FROM orders.mail), (SELECT sum(${STOCK} - quantity) FROM orders.stock WHERE sku LIKE 'bench-%')`,
    [],
    { rowMode: 'array' },
  );
  assert.deepEqual(rows[0].map(Number), Array(4).fill(placedCount));
}

/** Each shopper saves a basket of one item and checks it out, through the sample's plan and purchase pipelines. */
export async function checkouts({ durationMs }: Scale, repeats: number): Promise<string> {
  const grid = await startGridProcess();
  let system: OrderSystem | undefined;
  try {
    const client = await connect({ port: grid.port });
    await initOrders(client, { sample: true }).finally(() => client.close());
    const shop = await openOrderSystem({ connection: { port: grid.port, maxConnections: 32 } });
    system = shop;
    const products = Array.from({ length: PRODUCT_COUNT }, (_, index) => `bench-${index}`);
    await Promise.all(products.map((sku) => shop.catalog.put({ sku, name: sku, listPrice: 1099, stock: STOCK })));

    let placedCount = 0;
    const lines: string[][] = [];
    for (const { label, shoppers, products: productCount } of CASES) {
      const latencyMicros = build();
      const request: Request = async () => {
        const startMs = performance.now();
        const number = placedCount++;
        await shop.baskets.addItem(`shopper-${number}`, products[number % productCount]);
        const { order, errors, succeeded } = await shop.checkout(`shopper-${number}`, CHECKOUT);
        assert.deepEqual([succeeded, errors, order.get('_total_total')], [true, [], TOTAL]);
        latencyMicros.recordValue(Math.round((performance.now() - startMs) * 1000));
        return 1;
      };
      const requests = Array<Request>(shoppers).fill(request);
      await closedLoop(requests, durationMs * WARM_UP_SHARE);
      latencyMicros.reset();
      const samples: Sample[] = [];
      for (let repeat = 0; repeat < repeats; repeat++) samples.push(await closedLoop(requests, durationMs));
      const latenciesMs = [50, 99].map((percentile) => latencyMicros.getValueAtPercentile(percentile) / 1000);
      lines.push([label, ...[median(samples.map(perSecond)), ...latenciesMs].map(figure)]);
    }
    await checkBooks(shop, placedCount);
    return table(['Checkouts', 'Median a second', 'p50 ms', 'p99 ms'], lines);
  } finally {
    await system?.close();
    await grid.stop();
  }
}
