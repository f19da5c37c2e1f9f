import type { Row } from '../../api.js';
import { QueryError } from '../../errors.js';
import type { ExecuteOptions } from '../command-options.js';
import type { Invocation } from '../invocation.js';
import type { RowSet, TrackedRowSet } from './row-set.js';

/** Runs `work` as a call of the adapter's command. */
type Invoker = <T>(options: ExecuteOptions | undefined, work: (invocation: Invocation) => Promise<T>) => Promise<T>;

/**
 * Copies a command's result into a row set, and writes the row set's changes back to the table that it came from.
 *
 * @example
 * const adapter = client.createCommand('SELECT id, watts FROM plugs').createDataAdapter();
 * const plugs = await adapter.fill();
 * plugs.rows[0].watts = 75;
 * await adapter.update(plugs);
 */
export class DataAdapter<R extends object = Row> {
  readonly #invoke: Invoker;
  readonly #fills = new WeakMap<RowSet<R>, { readonly invocation: Invocation; isWriting: boolean }>();

  constructor(invoke: Invoker) {
    this.#invoke = invoke;
  }

  /** Runs the command, and gives its whole result as a new row set. */
  fill(options?: ExecuteOptions): Promise<RowSet<R>> {
    return this.#invoke(options, async (invocation) => {
      const { columns, rows } = await invocation.readAll();
      const rowSet = new (await import('./row-set.js')).TrackedRowSet<R>(columns, rows);
      this.#fills.set(rowSet, { invocation, isWriting: false });
      return rowSet;
    });
  }

  /**
   * Writes the changes as one batch, all or nothing, and gives their number. The rows then hold what the table
   * stored, defaults and generated keys included. The indexes of a `BatchError` are those of `rowSet.changes()`.
   */
  update(rowSet: RowSet<R>, options?: ExecuteOptions): Promise<number> {
    return this.#invoke(options, async (invocation) => {
      const fill = this.#fills.get(rowSet);
      if (!fill) throw new QueryError({ code: '22023', message: 'the row set was not filled by this adapter' });
      if (fill.isWriting) throw new QueryError({ code: '55006', message: 'the row set is already being written' });
      const tracked = rowSet as TrackedRowSet<R>;
      const changes = tracked.pending();
      if (changes.length === 0) return 0;
      fill.isWriting = true;
      try {
        await (await import('./write-changes.js')).writeChanges(invocation, fill.invocation, tracked, changes);
        return changes.length;
      } finally {
        fill.isWriting = false;
      }
    });
  }
}
