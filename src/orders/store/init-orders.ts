import type { GridConnection } from '../context/pipeline-context.js';
import { OrderError } from '../order-error.js';
import { formatPipeline, toPipeline } from '../pipelines/pipeline-file.js';
import { PipelineStore } from '../pipelines/pipeline-store.js';
import { TEMPLATES } from '../pipelines/templates.js';
import { Catalog } from './catalog.js';
import { SAMPLE_PRODUCTS, SAMPLE_SHOPPER, samplePlan } from './sample-shop.js';
import { ShopperStore } from './shopper-store.js';
import { createTables } from './tables.js';

export interface InitOptions {
  /** Adds a synthetic catalog, a shopper, and shipping and tax rules. */
  readonly sample?: boolean;
  /** Seven days by default. It applies when the table of baskets is created. */
  readonly basketIdleSeconds?: number;
}

/**
 * Creates the tables and the stock pipelines. What exists already is left as it is, so it is safe to
 * run again. Gives a line for each thing that was asked for and not done.
 */
export async function initOrders(
  grid: GridConnection,
  { sample, basketIdleSeconds }: InitOptions = {},
): Promise<string[]> {
  const notes: string[] = [];
  const existed = await createTables(grid, basketIdleSeconds);
  if (existed && basketIdleSeconds !== undefined) notes.push('orders.baskets exists already, and keeps its idle time');
  const pipelines = new PipelineStore(grid);
  for (const name of ['product', 'plan', 'purchase', 'transmit', 'receive']) {
    await pipelines
      .save(name, TEMPLATES[name], { expectedVersion: 0, note: 'from the template' })
      .catch(ignoreConflict);
  }
  if (!sample) return notes;

  await grid.transaction(async (tx) => {
    const [catalog, shoppers] = [new Catalog(tx), new ShopperStore(tx)];
    for (const product of SAMPLE_PRODUCTS) if (!(await catalog.get(product.sku))) await catalog.put(product);
    if (!(await shoppers.get(SAMPLE_SHOPPER.shopperId))) await shoppers.put(SAMPLE_SHOPPER);
  });
  const { definition, version } = await pipelines.load('plan');
  const [current, template, wanted] = [definition, TEMPLATES.plan, samplePlan()].map((plan) =>
    formatPipeline(toPipeline(plan)),
  );
  if (current === template) {
    await pipelines
      .save('plan', samplePlan(), { expectedVersion: version, note: 'sample rules' })
      .catch(ignoreConflict);
  } else if (current !== wanted) {
    notes.push('the pipeline plan has been edited, so the sample rules were not applied to it');
  }
  return notes;
}

function ignoreConflict(error: unknown): void {
  if (!(error instanceof OrderError && error.kind === 'conflict')) throw error;
}
