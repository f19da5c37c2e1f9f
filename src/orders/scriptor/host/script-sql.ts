import type { QueryResult, Value } from '../../../client/index.js';
import { parseTree } from '../../../client/trees.js';
import type { PipelineContext } from '../../context/pipeline-context.js';
import { OrderError } from '../../order-error.js';
import type { SqlResult, WireScalar } from '../messages.js';
import { MAX_MESSAGE_CHARACTERS } from '../sandbox/limits.js';

const MAX_ROWS = 10_000;
const MAX_SQL_CHARACTERS = 256 * 1024;
const MAX_TRANSACTION_DEPTH = 8;
const WRITES = new Set(['insert', 'update', 'delete']);
/** They reach files, other connections, or the state of a connection that other orders will use. */
const FORBIDDEN_FUNCTIONS =
  /^(read_csv|read_lines|set_config|pg_(cancel|terminate)_backend|pg_(try_)?advisory_(un)?lock.*)$/;
/** The editor's logins, and the history of what its users did. */
const FORBIDDEN_TABLES = /^orders\.(managers|pipelines|pipeline_versions)$/;

/** The SQL of one run of a script: single statements that read or write rows, on the run's connection. */
export class ScriptSql {
  private transactionDepth = 0;

  constructor(private readonly context: PipelineContext) {}

  async run(sql: string, values: readonly WireScalar[], timeoutMs: number): Promise<SqlResult> {
    const isQuery = checkStatement(sql) === 'query';
    const { grid, inTransaction } = this.context;
    const execute = (): Promise<SqlResult> => this.execute(sql, values, isQuery, timeoutMs);
    if (!inTransaction) return execute();
    // A script may handle an error and go on, which an aborted transaction would not allow.
    await grid.query('SAVEPOINT script_statement');
    try {
      return await execute();
    } catch (error) {
      await grid.query('ROLLBACK TO script_statement');
      throw error;
    } finally {
      await grid.query('RELEASE script_statement');
    }
  }

  /** ADO's transactions are savepoints in the pipeline's. */
  async transaction(step: string): Promise<void> {
    const { grid, inTransaction } = this.context;
    if (!inTransaction) throw new OrderError('BeginTrans needs a transacted pipeline');
    if (step === 'begin') {
      if (this.transactionDepth === MAX_TRANSACTION_DEPTH) throw new OrderError('transactions are nested too deep');
      this.transactionDepth++;
      await grid.query('SAVEPOINT script_transaction');
      return;
    }
    if (this.transactionDepth === 0) throw new OrderError('there was no BeginTrans');
    this.transactionDepth--;
    if (step !== 'commit') await grid.query('ROLLBACK TO script_transaction');
    await grid.query('RELEASE script_transaction');
  }

  /** Rolls back what the script began and did not commit. */
  async close(): Promise<void> {
    while (this.transactionDepth > 0) await this.transaction('rollback');
  }

  private async execute(
    sql: string,
    values: readonly WireScalar[],
    isQuery: boolean,
    timeoutMs: number,
  ): Promise<SqlResult> {
    const { grid } = this.context;
    const options = { rowMode: 'array', timeoutMs } as const;
    // A query is streamed, so that one without end is cut off before it fills this process.
    const pages: AsyncIterable<QueryResult<Value[]>> | QueryResult<Value[]>[] = isQuery
      ? grid.stream(sql, values, { ...options, signal: AbortSignal.timeout(timeoutMs) }).pages()
      : [await grid.query(sql, values, options)];
    const result = { columns: [] as SqlResult['columns'], rows: [] as WireScalar[][], rowCount: 0 };
    let characters = 0;
    for await (const { columns, rows, rowCount } of pages) {
      result.columns = columns.map(({ name, type }) => ({ name, type }));
      result.rowCount += rowCount;
      for (const row of rows) {
        const cells = row.map((value, at) => toScalar(value, columns[at].type));
        characters += cells.reduce<number>((sum, cell) => sum + String(cell).length + 1, 0);
        if (result.rows.push(cells) > MAX_ROWS || characters > MAX_MESSAGE_CHARACTERS) {
          throw new OrderError(`a script may read ${MAX_ROWS} rows or ${MAX_MESSAGE_CHARACTERS} characters at once`);
        }
      }
    }
    return result;
  }
}

/** Gives the statement's kind. */
function checkStatement(sql: string): string {
  if (sql.length > MAX_SQL_CHARACTERS) throw new OrderError(`a statement may have ${MAX_SQL_CHARACTERS} characters`);
  const tree = parseTree(sql);
  if (tree.kind === 'invalid') throw new OrderError(tree.errors[0].message);
  if (tree.kind !== 'query' && !WRITES.has(tree.kind)) {
    throw new OrderError('a script may run only SELECT, INSERT, PUT, UPDATE and DELETE');
  }
  const nodes: unknown[] = [tree];
  while (nodes.length > 0) {
    const node = nodes.pop();
    if (typeof node !== 'object' || node === null) continue;
    if ('args' in node && 'name' in node && FORBIDDEN_FUNCTIONS.test(String(node.name).toLowerCase())) {
      throw new OrderError(`a script may not call ${node.name}`);
    }
    if ('schema' in node && 'name' in node && FORBIDDEN_TABLES.test(`${node.schema}.${node.name}`)) {
      throw new OrderError(`a script may not use ${node.schema}.${node.name}`);
    }
    for (const child of Object.values(node)) nodes.push(child);
  }
  return tree.kind;
}

/** A DECIMAL becomes a number if one holds it exactly. */
function toScalar(value: Value, type: string): WireScalar {
  if (
    typeof value === 'string' &&
    /^(decimal|numeric)/i.test(type) &&
    value.replace(/\D/g, '').replace(/^0+|0+$/g, '').length <= 15
  ) {
    return Number(value);
  }
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (Array.isArray(value)) return JSON.stringify(value.map((element) => toScalar(element, '')));
  return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value;
}
