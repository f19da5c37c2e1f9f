import type { Value } from '../../api.js';
import { QueryError } from '../../errors.js';
import type { Page } from '../invocation.js';

const MAX_KEPT_ROWS = 1_000_000;

/** The rows under a reader, by index from 0. The caller lets each call finish before the next. */
export interface RowSource {
  /** Undefined past the last row, and null for a row that has been deleted. */
  rowAt(index: number): Promise<Value[] | null | undefined>;
  /** Absent if the rows can be read only in order, and once. */
  count?(): Promise<number>;
  close(): void;
}

export type Pages = AsyncGenerator<Page, void>;

/** Holds one page at a time. */
export class ForwardRows implements RowSource {
  private firstIndex = 0;

  constructor(
    private rows: Value[][],
    private readonly rest: Pages,
  ) {}

  async rowAt(index: number): Promise<Value[] | undefined> {
    while (index >= this.firstIndex + this.rows.length) {
      const { value: page } = await this.rest.next();
      if (!page) return undefined;
      this.firstIndex += this.rows.length;
      this.rows = page.rows;
    }
    return this.rows[index - this.firstIndex];
  }

  close(): void {
    this.rows = [];
    void this.rest.return();
  }
}

/** Fetches only as far as is asked, and keeps every row that it has fetched. */
export class KeptRows implements RowSource {
  private rows: Value[][];

  /** `keep` gives the part of a row that is worth keeping. */
  constructor(
    first: Value[][],
    private readonly rest: Pages,
    private readonly keep: (row: Value[]) => Value[] = (row) => row,
  ) {
    this.rows = first.map(keep);
  }

  async rowAt(index: number): Promise<Value[] | undefined> {
    while (index >= this.rows.length) {
      const { value: page } = await this.rest.next();
      if (!page) break;
      if (this.rows.length + page.rows.length > MAX_KEPT_ROWS) {
        throw new QueryError({ code: '54000', message: `a reader that scrolls holds at most ${MAX_KEPT_ROWS} rows` });
      }
      for (const row of page.rows) this.rows.push(this.keep(row));
    }
    return this.rows[index];
  }

  async count(): Promise<number> {
    await this.rowAt(Number.POSITIVE_INFINITY);
    return this.rows.length;
  }

  close(): void {
    this.rows = [];
    void this.rest.return();
  }
}
