import type { Grid } from '../context/pipeline-context.js';
import { checkedId } from '../model/ids.js';
import type { Address } from '../model/typed-orders.js';

export interface Shopper extends Address {
  shopperId: string;
}

const COLUMNS = ['name', 'email', 'street', 'city', 'state', 'zip', 'country', 'phone'] as const;

/** Registered shoppers. A guest needs no row. */
export class ShopperStore {
  readonly #grid: Grid;

  constructor(grid: Grid) {
    this.#grid = grid;
  }

  async get(shopperId: string): Promise<Shopper | undefined> {
    const sql = `SELECT ${COLUMNS.join(', ')} FROM orders.shoppers WHERE shopper_id = ?`;
    const [row] = (await this.#grid.query(sql, [shopperId])).rows;
    return row && { shopperId, ...Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null)) };
  }

  /** Adds a shopper, or replaces the details of one. */
  async put(shopper: Shopper): Promise<void> {
    await this.#grid.query(
      `INSERT INTO orders.shoppers (shopper_id, ${COLUMNS.join(', ')}) VALUES (?${', ?'.repeat(COLUMNS.length)})
       ON CONFLICT (shopper_id) DO UPDATE SET ${COLUMNS.map((name) => `${name} = excluded.${name}`).join(', ')}`,
      [checkedId(shopper.shopperId, 'shopper_id'), ...COLUMNS.map((name) => shopper[name] ?? null)],
    );
  }
}
