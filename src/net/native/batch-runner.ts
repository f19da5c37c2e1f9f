import { BatchError } from '../../engine/session/batch-error.js';
import type { BatchObserver, Connection } from '../../engine/session/connection.js';
import { bindParameters } from '../../engine/session/parameter-binding.js';
import { MAX_BATCH_FAILURES, MAX_BATCH_ROWS_WEIGHT } from '../../protocol/limits.js';
import type { BatchBody } from '../../protocol/replies.js';
import type { RequestOptions } from '../../protocol/request-options.js';
import type { BatchRequest, ParameterSet } from '../../protocol/requests.js';
import { weigh } from '../../protocol/value-weight.js';
import { SqlError } from '../../sql/sql-error.js';
import type { Row, Value } from '../../sql/types/value.js';
import { prepareTyped } from './declared-types.js';
import { ResultFormat } from './result-format.js';

/** What a part of a batch needs from the runner of its request. */
export interface PartHost {
  readonly connection: Connection;
  checkNotCancelled(): void;
  reportFailure(failure: BatchError): void;
}

/** Runs the parts of one client's batches, and keeps each batch's transaction open between them. */
export class BatchRunner {
  /** Whether a part has said that more follows, and whether the batch has ended in an error since. */
  private state: 'none' | 'open' | 'failed' = 'none';
  /** Failures of this batch that were reported, and not skipped. */
  private failureCount = 0;

  get isUnfinished(): boolean {
    return this.state !== 'none';
  }

  /** `sql` is null if the entries are statements. */
  async runPart(
    sql: string | null,
    [, , , entries, more, options = {}]: BatchRequest,
    host: PartHost,
  ): Promise<BatchBody> {
    const { connection } = host;
    const earlier = this.state;
    this.state = more ? 'failed' : 'none';
    if (earlier === 'failed') throw new SqlError('25P02', 'an earlier part of the batch failed');
    if (earlier === 'none') this.failureCount = 0;
    connection.beginImplicitBlock();
    let body: BatchBody;
    try {
      host.checkNotCancelled();
      const part = new Part(entries.length, options, host);
      body = await (sql === null ? part.runTexts(entries as string[]) : part.runSets(sql, entries as ParameterSet[]));
      if (options.onFailure === 'report') this.failureCount += part.failureCount;
      if (!more && this.failureCount > 0) {
        throw new SqlError('40000', `the batch was rolled back, because ${this.failureCount} of its entries failed`);
      }
    } catch (error) {
      connection.failTransaction();
      await connection.endImplicitBlock();
      throw error;
    }
    if (more) this.state = 'open';
    else await connection.endImplicitBlock();
    return body;
  }
}

/** The entries of one request. Those that reach the engine are the ones whose values could be bound. */
class Part {
  failureCount = 0;
  private readonly counts: (number | null)[];
  private readonly rows: Row[] = [];
  private rowsWeight = 0;

  constructor(
    size: number,
    private readonly options: RequestOptions,
    private readonly host: PartHost,
  ) {
    this.counts = new Array(size).fill(0);
  }

  async runTexts(texts: readonly string[]): Promise<BatchBody> {
    await this.run([...texts.keys()], (observer) => this.host.connection.queryBatch(texts, observer));
    return { counts: this.counts };
  }

  async runSets(sql: string, sets: readonly ParameterSet[]): Promise<BatchBody> {
    const { connection } = this.host;
    const prepared = prepareTyped(connection, sql, sets, this.options);
    const bound: Value[][] = [];
    const indexes: number[] = [];
    for (const [index, set] of sets.entries()) {
      try {
        bound.push(bindParameters(prepared, set, connection.context));
        indexes.push(index);
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
        this.fail(index, error);
      }
    }
    await this.run(indexes, (observer) => connection.executeBatch(prepared, bound, observer));
    if (!this.options.oneRow || prepared.columns === null) return { counts: this.counts };
    return { counts: this.counts, rows: new ResultFormat(prepared.columns).convert(this.rows, connection.context) };
  }

  /** `indexes` has the place in the request of each entry that `start` runs. */
  private async run(
    indexes: readonly number[],
    start: (observer: BatchObserver) => number[] | Promise<number[]>,
  ): Promise<void> {
    const { onFailure, oneRow } = this.options;
    let counts: number[];
    try {
      counts = await start({
        onFailure: onFailure && ((error) => this.fail(indexes[error.index], error)),
        onRow: oneRow ? (row) => this.keep(row) : undefined,
        needsOneRow: oneRow,
      });
    } catch (error) {
      throw error instanceof BatchError ? new BatchError(indexes[error.index], error) : error;
    }
    for (const [at, index] of indexes.entries()) if (this.counts[index] !== null) this.counts[index] = counts[at];
  }

  private fail(index: number, error: SqlError): void {
    const failure = new BatchError(index, error);
    if (this.options.onFailure === undefined) throw failure;
    if (++this.failureCount > MAX_BATCH_FAILURES) {
      throw new SqlError('54000', `more than ${MAX_BATCH_FAILURES} entries of one request failed`);
    }
    this.counts[index] = null;
    this.host.reportFailure(failure);
  }

  private keep(row: Row): void {
    this.rowsWeight += weigh(row);
    if (this.rowsWeight > MAX_BATCH_ROWS_WEIGHT) {
      throw new SqlError('53400', `the rows that one request returns exceed ${MAX_BATCH_ROWS_WEIGHT / 2 ** 20} MiB`);
    }
    this.rows.push(row);
  }
}
