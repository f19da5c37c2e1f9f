import type { PipelineContext } from '../context/pipeline-context.js';
import { demandOf } from '../model/items.js';
import { defineComponent, FAILURE, SUCCESS, WARNING } from './component.js';
import { STAGE } from './stage-names.js';

export const checkInventory = defineComponent<{ warn: boolean }>({
  name: 'CheckInventory',
  description: "Notes each item's stock, and warns if the order takes more. It reserves nothing.",
  stages: [STAGE.inventory],
  schema: [{ name: 'warn', label: 'Warn of a shortage', kind: 'boolean', default: true }],
  reads: ({ warn }) => ['item.SKU', ...(warn ? ['item.Quantity'] : [])],
  writes: ['item._inventory_available'],
  contextReads: ['QueryMap', 'MessageManager'],
  async execute(order, context) {
    const levels = new Map<string, number>();
    for (const item of order.items) {
      const sku = item.text('SKU');
      const available = levels.get(sku) ?? (await stockOf(sku, context));
      levels.set(sku, available);
      item.set('_inventory_available', available);
    }
    if (!this.config.warn) return SUCCESS;
    const short = demandOf(order).filter(({ sku, quantity }) => quantity > (levels.get(sku) ?? 0));
    for (const { sku, name } of short) {
      order.basketErrors.add(context.message('pur_out_of_stock', { sku, name, available: levels.get(sku) ?? 0 }));
    }
    return short.length === 0 ? SUCCESS : WARNING;
  },
});

export const reduceStock = defineComponent({
  name: 'ReduceStock',
  description: 'Takes the items out of stock, and fails if there are too few.',
  stages: [STAGE.accept],
  reads: ['item.SKU', 'item.Quantity'],
  contextReads: ['QueryMap', 'MessageManager'],
  needsTransaction: true,
  async execute(order, context) {
    for (const { sku, name, quantity } of demandOf(order)) {
      const { rowCount } = await context.grid.query(context.queries.sql('reduce_stock'), { sku, quantity });
      if (rowCount > 0) continue;
      const available = await stockOf(sku, context);
      order.purchaseErrors.add(context.message('pur_out_of_stock', { sku, name, available }));
      return FAILURE;
    }
    return SUCCESS;
  },
});

/** A product without a row has none. */
async function stockOf(sku: string, { grid, queries }: PipelineContext): Promise<number> {
  return Number((await grid.query(queries.sql('stock_level'), [sku])).rows[0]?.quantity ?? 0);
}
