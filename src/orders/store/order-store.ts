import type { Grid } from '../context/pipeline-context.js';
import { checkedId } from '../model/ids.js';
import { quantityOf } from '../model/items.js';
import { centsAt } from '../model/money.js';
import { OrderForm } from '../model/order-form.js';
import { OrderError } from '../order-error.js';
import { type Page, pageValues } from './page.js';

/** Placed orders. Each keeps its whole form, without card data, and its amounts and lines as columns for SQL. */
export class OrderStore {
  readonly #grid: Grid;

  constructor(grid: Grid) {
    this.#grid = grid;
  }

  async get(orderId: string): Promise<OrderForm | undefined> {
    return (await this.#forms('SELECT form FROM orders.orders WHERE order_id = ?', [orderId]))[0];
  }

  /** A shopper's orders, newest first. */
  list(shopperId: string, page?: Page): Promise<OrderForm[]> {
    const sql =
      'SELECT form FROM orders.orders WHERE shopper_id = ? ORDER BY placed_at DESC, order_id LIMIT ? OFFSET ?';
    return this.#forms(sql, [shopperId, ...pageValues(page)]);
  }

  /**
   * Takes the id for this transaction, which must then `save` or roll back. False if an order has it. It waits for
   * another transaction that has taken it, so two tries of one order never run side by side.
   */
  async claim(orderId: string, now: Date): Promise<boolean> {
    const sql = "INSERT INTO orders.orders (order_id, shopper_id, placed_at) VALUES (?, '', ?) ON CONFLICT DO NOTHING";
    return (await this.#grid.query(sql, [orderId, now])).rowCount === 1;
  }

  /** Fills in the row that `claim` made. */
  async save(order: OrderForm): Promise<void> {
    const form = new OrderForm(order.toJSON());
    const orderId = form.text('order_id');
    const charges = ['_oadjust_subtotal', '_shipping_total', '_handling_total', '_tax_total'];
    const values = [
      checkedId(form.text('shopper_id'), 'shopper_id'),
      ...charges.map((key) => centsAt(form, key, 0)),
      centsAt(form, '_total_total'),
      form.text('_payment_auth_code'),
      JSON.stringify(form),
      orderId,
    ];
    const lines = form.items.map((item, index) => [
      orderId,
      index + 1,
      item.text('SKU'),
      item.text('Name'),
      quantityOf(item),
      ...['_iadjust_currentprice', '_oadjust_discount', '_oadjust_adjustedprice', '_tax_total'].map((key) =>
        centsAt(item, key, 0),
      ),
    ]);
    const { rowCount } = await this.#grid.query(
      `UPDATE orders.orders SET shopper_id = ?, subtotal = ?, shipping = ?, handling = ?, tax = ?, total = ?,
         auth_code = ?, form = ? WHERE order_id = ? AND form IS NULL`,
      values,
    );
    if (rowCount === 0) throw new OrderError('the order_id was changed during the run');
    await this.#grid.batch(
      `INSERT INTO orders.order_lines (order_id, line_number, sku, name, quantity, unit_price, discount, total, tax)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      lines,
    );
  }

  async #forms(sql: string, values: (string | number)[]): Promise<OrderForm[]> {
    const { rows } = await this.#grid.query<{ form: string | null }>(sql, values);
    return rows.flatMap(({ form }) => (form === null ? [] : [new OrderForm(JSON.parse(form))]));
  }
}
