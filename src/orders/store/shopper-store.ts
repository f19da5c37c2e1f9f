import type { Grid } from '../context/pipeline-context.js';
import { checkedId } from '../model/ids.js';
import { ADDRESS_PARTS, type Address } from '../model/typed-orders.js';

export interface Shopper extends Address {
  shopperId: string;
}

/** Registered shoppers. A guest needs no row. */
export class ShopperStore {
  readonly #grid: Grid;

  constructor(grid: Grid) {
    this.#grid = grid;
  }

  async get(shopperId: string): Promise<Shopper | undefined> {
    const sql = `SELECT ${ADDRESS_PARTS.join(', ')} FROM orders.shoppers WHERE shopper_id = ?`;
    const [row] = (await this.#grid.query(sql, [shopperId])).rows;
    return row && { shopperId, ...Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null)) };
  }

  /** Adds a shopper, or replaces the details of one. */
  async put(shopper: Shopper): Promise<void> {
    await this.#grid.query(
      `INSERT INTO orders.shoppers (shopper_id, ${ADDRESS_PARTS.join(', ')}) VALUES (?${', ?'.repeat(ADDRESS_PARTS.length)})
       ON CONFLICT (shopper_id) DO UPDATE SET ${ADDRESS_PARTS.map((name) => `${name} = excluded.${name}`).join(', ')}`,
      [checkedId(shopper.shopperId, 'shopper_id'), ...ADDRESS_PARTS.map((name) => shopper[name] ?? null)],
    );
  }
}
