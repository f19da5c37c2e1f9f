// It is loaded on first use, with the parser.
import { printName, quoteName } from '../../../sql/syntax/printer/spelling.js';
import { BatchError, QueryError } from '../../errors.js';
import { sendBatch } from '../../send-batch.js';
import { toWireValue } from '../../wire/parameter-set.js';
import { BatchRuns } from '../batch-runs.js';
import type { Invocation } from '../invocation.js';
import { type TableQuery, toTableQuery } from '../table-query.js';
import { requireQuery } from '../tree-work.js';
import type { PendingChange, TrackedRowSet } from './row-set.js';

const USER = 'writing a row set back';
/** How the server reports an entry that wrote no row. */
const NO_ROW_WRITTEN = 'P0002';
const CONFLICT = { code: '40001', message: 'the row has been changed or deleted since it was read' };

/** A column of the row set that is a column of the table. */
interface Target {
  readonly key: string;
  readonly column: string;
  readonly isJson: boolean;
}

interface ChangeStatement {
  readonly sql: string;
  readonly values: unknown[];
  /** What its RETURNING gives. */
  readonly returned: readonly Target[];
}

/** Writes the changes in one batch, all or nothing. `filled` is the use of the command that read the rows. */
export async function writeChanges<R extends object>(
  invocation: Invocation,
  filled: Invocation,
  rowSet: TrackedRowSet<R>,
  changes: readonly PendingChange<R>[],
): Promise<void> {
  const query = requireQuery(await filled.tree(invocation), 'written back');
  const writer = new StatementWriter(await toTableQuery(invocation, query, USER), rowSet);
  const statements = changes.map((change) => writer.statementFor(change));
  const runs = new BatchRuns();
  for (const { sql, values } of statements) runs.add(sql, values, { oneRow: true, gridSql: true });
  const { sink, signal, timeoutMs } = invocation;
  const { rows } = await sendBatch(sink, runs.all, { signal, timeoutMs }).catch((error) => {
    throw error instanceof BatchError ? withConflicts(error) : error;
  });
  let next = 0;
  for (const [index, { returned }] of statements.entries()) {
    const values = returned.length > 0 ? rows[next++] : [];
    rowSet.accept(changes[index], new Map(returned.map(({ key }, at) => [key, values[at]])));
  }
}

function withConflicts(error: BatchError): BatchError {
  const failures = error.failures.map((failure) =>
    failure.code === NO_ROW_WRITTEN ? { index: failure.index, ...CONFLICT } : failure,
  );
  const lead = failures.find(({ index }) => index === error.setIndex);
  const isAboutEntry = error.code === NO_ROW_WRITTEN || error.code === lead?.code;
  return new BatchError(failures, error.counts, isAboutEntry ? lead : { code: error.code, message: error.message });
}

class StatementWriter {
  private readonly table: string;
  private readonly targets: ReadonlyMap<string, Target>;
  private readonly primaryKey: readonly Target[];

  constructor(
    { table, origins, primaryKey }: TableQuery,
    { keys, columns }: Pick<TrackedRowSet<object>, 'keys' | 'columns'>,
  ) {
    if (origins.length !== keys.length) {
      throw new QueryError({ code: '0A000', message: `table "${table.name}" has changed since the rows were read` });
    }
    const targets = origins.flatMap((column, at) =>
      column === undefined ? [] : [{ key: keys[at], column, isJson: columns[at].type === 'json' }],
    );
    this.table = printName(table);
    this.targets = new Map(targets.map((target) => [target.key, target]));
    this.primaryKey = primaryKey.map((name) => {
      const target = targets.find(({ column }) => column === name);
      if (target) return target;
      throw new QueryError({ code: '0A000', message: `${USER} needs the key column "${name}" in the query's result` });
    });
  }

  statementFor({ kind, stored, written }: PendingChange<object>): ChangeStatement {
    const values: unknown[] = [];
    const mark = (value: unknown, key: string): string => `$${values.push(toWireValue(value, key))}`;
    const changed = [...written.keys()].map((key) => this.targetOf(key));
    const names = changed.map(({ column }) => quoteName(column));
    const marks = changed.map(({ key }) => mark(written.get(key), key));
    const returned = [...this.targets.values()].filter(
      (target) => kind === 'insert' || changed.some(({ column }) => column === target.column),
    );
    const returning = `RETURNING ${returned.map(({ column }) => quoteName(column)).join(', ')}`;
    if (kind === 'insert') {
      const source = names.length === 0 ? 'DEFAULT VALUES' : `(${names.join(', ')}) VALUES (${marks.join(', ')})`;
      return { sql: `INSERT INTO ${this.table} ${source} ${returning}`, values, returned };
    }
    // A value that is overwritten must still be the one that was read. JSON has no equality, but its text has.
    const where = [
      ...this.primaryKey.map(({ key, column }) => `${quoteName(column)} = ${mark(stored.get(key), key)}`),
      ...changed.map(
        ({ key, column, isJson }) =>
          `${quoteName(column)}${isJson ? '::text' : ''} IS NOT DISTINCT FROM ${mark(stored.get(key), key)}`,
      ),
    ].join(' AND ');
    if (kind === 'delete') return { sql: `DELETE FROM ${this.table} WHERE ${where}`, values, returned };
    const assignments = names.map((name, at) => `${name} = ${marks[at]}`).join(', ');
    return { sql: `UPDATE ${this.table} SET ${assignments} WHERE ${where} ${returning}`, values, returned };
  }

  private targetOf(key: string): Target {
    const target = this.targets.get(key);
    if (target) return target;
    throw new QueryError({ code: '42703', message: `"${key}" is not a column of ${this.table} in this row set` });
  }
}
