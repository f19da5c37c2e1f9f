import type { Grid, GridConnection } from '../context/pipeline-context.js';
import { checkedId, newOrderId } from '../model/ids.js';
import { quantityOf, toQuantity } from '../model/items.js';
import { MAX_ITEMS, MAX_QUANTITY, OrderForm } from '../model/order-form.js';
import { SimpleList } from '../model/simple-list.js';
import { OrderError } from '../order-error.js';

const MAX_CHARACTERS = 1_000_000;

/** A basket as it was read, with the means to act on it only if nobody has changed it since. */
export interface BasketSnapshot {
  readonly form: OrderForm;
  /** Removes the basket through `grid`, and says whether it was still as it had been read. */
  remove(grid: Grid): Promise<boolean>;
  /** Keeps what a run has told the shopper: the items that it removed, and the prices that it showed. */
  keepCorrections(priced: OrderForm): Promise<void>;
}

/** One basket for each shopper. It has its `order_id` from its first saving, and expires when it is idle. */
export class BasketStore {
  readonly #grid: GridConnection;

  constructor(grid: GridConnection) {
    this.#grid = grid;
  }

  /** The shopper's basket, or an empty one. */
  async load(shopperId: string): Promise<OrderForm> {
    return (await this.snapshot(shopperId)).form;
  }

  /** Changes the basket under a lock, so that changes made at once are all kept. Gives the form as it was saved. */
  async update(shopperId: string, change: (form: OrderForm) => unknown): Promise<OrderForm> {
    const fresh = JSON.stringify({ shopper_id: checkedId(shopperId, 'shopper_id'), order_id: newOrderId(), items: [] });
    return this.#grid.transaction(async (tx) => {
      const { rows } = await tx.query<{ form: string }>(
        `INSERT INTO orders.baskets AS b (shopper_id, form) VALUES (?, ?)
         ON CONFLICT (shopper_id) DO UPDATE SET form = b.form RETURNING form`,
        [shopperId, fresh],
      );
      const form = new OrderForm(JSON.parse(rows[0].form));
      await change(form);
      const saved = form.set('shopper_id', shopperId).set('date_changed', new Date().toISOString()).toSaved();
      const text = JSON.stringify(saved);
      if (form.items.length > MAX_ITEMS || text.length > MAX_CHARACTERS) {
        throw new OrderError(`a basket has at most ${MAX_ITEMS} items and ${MAX_CHARACTERS} characters`);
      }
      await tx.query('UPDATE orders.baskets SET form = ? WHERE shopper_id = ?', [text, shopperId]);
      return new OrderForm(saved);
    });
  }

  /** Replaces the basket of the form's `shopper_id`. It keeps its `order_id`, unless the form has one. */
  save(form: OrderForm): Promise<OrderForm> {
    return this.update(form.text('shopper_id'), (basket) => {
      for (const key of basket.keys()) if (key !== 'order_id') basket.delete(key);
      basket.assign(form);
    });
  }

  /** Adds to the quantity of a SKU. Whether the catalog has it is for the plan pipeline to say. */
  async addItem(shopperId: string, sku: string, quantity: number | string = 1): Promise<OrderForm> {
    const added = checkedQuantity(quantity);
    return this.#changeQuantity(shopperId, sku, (held) => checkedQuantity(held + added));
  }

  /** 0 removes the item. */
  async setQuantity(shopperId: string, sku: string, quantity: number | string): Promise<OrderForm> {
    const wanted = String(quantity).trim() === '0' ? 0 : checkedQuantity(quantity);
    return this.#changeQuantity(shopperId, sku, () => wanted);
  }

  async delete(shopperId: string): Promise<void> {
    await this.#grid.query('DELETE FROM orders.baskets WHERE shopper_id = ?', [shopperId]);
  }

  async snapshot(shopperId: string): Promise<BasketSnapshot> {
    const sql = 'SELECT form FROM orders.baskets WHERE shopper_id = ?';
    const { rows } = await this.#grid.query<{ form: string }>(sql, [checkedId(shopperId, 'shopper_id')]);
    const text = rows[0]?.form ?? JSON.stringify({ shopper_id: shopperId, items: [] });
    const unchanged = 'WHERE shopper_id = ? AND form = ?';
    return {
      form: new OrderForm(JSON.parse(text)),
      remove: async (grid) =>
        (await grid.query(`DELETE FROM orders.baskets ${unchanged}`, [shopperId, text])).rowCount > 0,
      keepCorrections: async (priced) => {
        const corrected = JSON.stringify(withCorrections(new OrderForm(JSON.parse(text)), priced).toSaved());
        if (corrected === text) return;
        await this.#grid.query(`UPDATE orders.baskets SET form = ? ${unchanged}`, [corrected, shopperId, text]);
      },
    };
  }

  #changeQuantity(shopperId: string, sku: string, change: (held: number) => number): Promise<OrderForm> {
    checkedId(sku, 'SKU');
    return this.update(shopperId, (form) => {
      const index = form.items.findIndex((item) => item.text('SKU') === sku);
      const quantity = change(index < 0 ? 0 : quantityOf(form.items[index]));
      if (index >= 0 && quantity === 0) form.list('items').delete(index);
      else if (index >= 0) form.items[index].set('Quantity', quantity);
      else if (quantity > 0) form.addItem(sku, quantity);
    });
  }
}

function checkedQuantity(value: number | string): number {
  const quantity = toQuantity(value);
  if (quantity === undefined) throw new OrderError(`a quantity must be a whole number from 1 to ${MAX_QUANTITY}`);
  return quantity;
}

function withCorrections(basket: OrderForm, priced: OrderForm): OrderForm {
  const prices = new Map(priced.items.toReversed().map((item) => [item.text('SKU'), item.get('placed_price')]));
  const kept = basket.items.filter((item) => prices.has(item.text('SKU')));
  for (const item of kept) {
    const price = prices.get(item.text('SKU')) ?? null;
    if (price !== null) item.set('placed_price', price);
  }
  return basket.set('items', new SimpleList(kept));
}
