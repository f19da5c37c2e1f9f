import type { BatchOptions } from '../api.js';
import { BatchError, type BatchFailure, QueryError } from '../errors.js';
import { type BatchRun, sendBatch } from '../send-batch.js';
import { toStatementText } from '../wire/parameter-set.js';
import { type Argument, arrange, type Placeholder, typesOf } from './arguments.js';
import { BatchRuns } from './batch-runs.js';
import type { CommandSource, SqlText } from './command-source.js';
import type { Invocation } from './invocation.js';

const MAX_ENTRIES = 1_000_000;
/** The plain cases, so that the mistake shows where it is made. The server refuses every query. */
const QUERY_START = /^[\s(]*(select|values|table)\b/i;

/** A statement, or arguments for the command's own. */
type Entry = string | readonly Argument[];

/** The entries that a command has been given to run together. */
export class CommandBatch {
  private readonly entries: Entry[] = [];

  get size(): number {
    return this.entries.length;
  }

  addStatement(sql: string): void {
    this.add(toStatementText(sql), QUERY_START.test(sql));
  }

  addArguments({ text, type, tree }: CommandSource, given: readonly Argument[]): void {
    if (given.some(({ output }) => output !== undefined)) {
      throw new QueryError({ code: '0A000', message: 'a batch cannot have out or inout parameters' });
    }
    const isQuery = tree
      ? 'kind' in tree && tree.kind === 'query'
      : type === 'text'
        ? QUERY_START.test(text)
        : type === 'table';
    this.add(given, isQuery);
  }

  async run(invocation: Invocation, { partial }: BatchOptions): Promise<number[]> {
    if (this.entries.length === 0) return [];
    const { sink, signal, timeoutMs } = invocation;
    return (await sendBatch(sink, await this.toRuns(invocation), { signal, timeoutMs, partial })).counts;
  }

  private add(entry: Entry, isQuery: boolean): void {
    if (isQuery) {
      throw new QueryError({ code: '42809', message: 'a batch cannot run a query', hint: 'Use executeReader.' });
    }
    if (this.entries.length === MAX_ENTRIES) {
      throw new QueryError({ code: '54000', message: `a command's batch can have at most ${MAX_ENTRIES} entries` });
    }
    this.entries.push(entry);
  }

  private async toRuns(invocation: Invocation): Promise<BatchRun[]> {
    const { source } = invocation;
    const runs = new BatchRuns();
    const failures: BatchFailure[] = [];
    let statement: { count: number; text: SqlText; placeholders?: readonly Placeholder[] } | undefined;
    for (const [index, entry] of this.entries.entries()) {
      if (typeof entry === 'string') {
        runs.add(null, entry);
        continue;
      }
      if (statement?.count !== entry.length)
        statement = { count: entry.length, text: await source.sqlText(entry.length) };
      const { text } = statement;
      if (entry.some(({ name }) => name !== undefined)) {
        statement.placeholders ??= await source.placeholders(invocation, text);
      }
      try {
        const args = arrange(entry, statement.placeholders ?? []);
        const types = typesOf(args);
        const values = args.map(({ value }) => value);
        runs.add(text.sql, values, { types, gridSql: text.gridSql });
      } catch (error) {
        if (!(error instanceof QueryError)) throw error;
        failures.push({ index, code: error.code, message: error.message });
      }
    }
    if (failures.length > 0) throw new BatchError(failures, new Array(this.size).fill(null));
    return runs.all;
  }
}
