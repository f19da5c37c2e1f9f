import type { Grid } from '../context/pipeline-context.js';
import { checkedId } from '../model/ids.js';
import { OrderError } from '../order-error.js';
import { type Page, pageValues } from './page.js';

/** Prices are whole cents, and days are `YYYY-MM-DD`. */
export interface Product {
  readonly sku: string;
  readonly name: string;
  readonly listPrice: number;
  readonly description?: string;
  /** The family that its variants share. */
  readonly pfId?: string | null;
  readonly deptId?: number | null;
  readonly salePrice?: number | null;
  readonly saleStart?: string | null;
  readonly saleEnd?: string | null;
  readonly stock?: number;
}

const PRODUCTS = `SELECT sku, name, description, pf_id AS "pfId", dept_id AS "deptId", list_price AS "listPrice",
  sale_price AS "salePrice", sale_start AS "saleStart", sale_end AS "saleEnd",
  COALESCE((SELECT quantity FROM orders.stock s WHERE s.sku = p.sku), 0) AS stock FROM orders.products p`;

/** Products with their stock. */
export class Catalog {
  readonly #grid: Grid;

  constructor(grid: Grid) {
    this.#grid = grid;
  }

  async list(page?: Page): Promise<Required<Product>[]> {
    const sql = `${PRODUCTS} ORDER BY sku LIMIT ? OFFSET ?`;
    return (await this.#grid.query<Required<Product>>(sql, pageValues(page))).rows;
  }

  async get(sku: string): Promise<Required<Product> | undefined> {
    return (await this.#grid.query<Required<Product>>(`${PRODUCTS} WHERE sku = ?`, [sku])).rows[0];
  }

  /** Adds or replaces a product. Its stock stays as it is, unless that is given. */
  async put(product: Product): Promise<void> {
    const { sku, name, listPrice, description = '', pfId, deptId, salePrice, saleStart, saleEnd, stock } = product;
    checkCounts({ listPrice, salePrice: salePrice ?? 0, stock: stock ?? 0 });
    const optional = [pfId, deptId, salePrice, saleStart, saleEnd].map((value) => value ?? null);
    await this.#grid.query(
      `PUT INTO orders.products (sku, name, list_price, description, pf_id, dept_id, sale_price, sale_start, sale_end)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      [checkedId(sku, 'sku'), name, listPrice, description, ...optional],
    );
    if (stock !== undefined) await this.setStock(sku, stock);
  }

  async setStock(sku: string, quantity: number): Promise<void> {
    checkCounts({ stock: quantity });
    await this.#grid.query('PUT INTO orders.stock (sku, quantity) VALUES (?, ?)', [checkedId(sku, 'sku'), quantity]);
  }
}

function checkCounts(counts: Readonly<Record<string, number>>): void {
  for (const [name, count] of Object.entries(counts)) {
    if (!Number.isSafeInteger(count) || count < 0) throw new OrderError(`${name} must be a whole number from 0`);
  }
}
