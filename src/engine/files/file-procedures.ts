// Derby's import and export procedures. Each runs the COPY that does the same, in the spreadsheet format.
import { notSupported, SqlError } from '../../sql/sql-error.js';
import { parseStatement } from '../../sql/syntax/parse.js';
import type { Copy, CopyOption } from '../../sql/syntax/tree/copy.js';
import type { QualifiedName } from '../../sql/syntax/tree/node.js';
import type { Query } from '../../sql/syntax/tree/query.js';
import type { Statement } from '../../sql/syntax/tree/statement.js';
import { INTEGER, type SqlType, TEXT } from '../../sql/types/sql-type.js';
import type { Row, Value } from '../../sql/types/value.js';
import { canonicalSchema } from '../catalog/catalog.js';
import type { Execution } from '../execution/execution.js';
import { warnIgnored } from '../execution/notices.js';
import { DISCARD, openPlan, runPlan } from '../execution/run-plan.js';
import type { Task } from '../execution/task.js';

export interface FileProcedure {
  readonly name: string;
  readonly parameters: Record<string, SqlType>;
  run(execution: Execution, values: Row): Task<Row>;
}

const TABLE = { schema: TEXT, table: TEXT };
const FILE = { file: TEXT, delimiter: TEXT, quote: TEXT, encoding: TEXT };
const IMPORT = { ...TABLE, ...FILE, replace: INTEGER };
const EXTENDED = { lock: INTEGER, threads: INTEGER, case_sensitive: INTEGER, import_class: TEXT, error_file: TEXT };

export const FILE_PROCEDURES: readonly FileProcedure[] = [
  { name: 'import_table', parameters: IMPORT, run: importTable },
  { name: 'import_table_ex', parameters: { ...IMPORT, ...EXTENDED }, run: importTable },
  {
    name: 'export_table',
    parameters: { ...TABLE, ...FILE },
    run: (execution, [schema, table, ...file]) =>
      exportRows(execution, findTable(execution, schema, table, false), file),
  },
  {
    name: 'export_query',
    parameters: { query: TEXT, ...FILE },
    run: (execution, [sql, ...file]) => exportRows(execution, queryOf(required(sql, 'query')), file),
  },
];

function* importTable(execution: Execution, [schema, name, ...rest]: Row): Task<Row> {
  const [replace, lock, threads, caseSensitive, importClass = null, errorFile = null] = rest.slice(4);
  if (importClass !== null) throw notSupported('an import class');
  if (lock) warnIgnored(execution, [{ name: 'lock' }]);
  if (Number(threads) > 1) warnIgnored(execution, [{ name: 'threads' }]);
  const table = findTable(execution, schema, name, Boolean(caseSensitive));
  const copy = copyOf('from', table, rest, { rejects: errorFile });
  if (replace)
    yield* run(execution, { kind: 'truncate', position: 0, tables: [table], restartIdentity: false, cascade: false });
  yield* run(execution, copy);
  return [];
}

/** Derby's files have no header. */
function* exportRows(execution: Execution, subject: Copy['subject'], file: Row): Task<Row> {
  yield* run(execution, copyOf('to', subject, file, { header: 'false' }));
  return [];
}

function copyOf(
  direction: Copy['direction'],
  subject: Copy['subject'],
  [file, delimiter, quote, encoding]: Row,
  more: Record<string, Value>,
): Copy {
  const options = Object.entries({ format: 'spreadsheet', delimiter, quote, encoding, ...more })
    .filter(([, value]) => value !== null)
    .map(([name, value]): CopyOption => ({ kind: 'copyOption', position: 0, name, value: String(value) }));
  return { kind: 'copy', position: 0, direction, subject, columns: [], file: required(file, 'file'), options };
}

function* run({ scope, transaction, depth }: Execution, statement: Statement): Task {
  try {
    const bound = yield* openPlan(scope, transaction, (catalog) => ({
      plan: scope.plan({ statement, catalog, searchPath: scope.settings.searchPath }),
      parameters: [],
      literals: [],
      outerRows: [],
    }));
    yield* runPlan(scope, transaction, bound, DISCARD, depth + 1);
  } catch (error) {
    throw withoutPosition(error);
  }
}

/** A position in the inner statement would point at the wrong place in the CALL. */
function withoutPosition(error: unknown): unknown {
  if (!(error instanceof SqlError) || error.details.position === undefined) return error;
  return new SqlError(error.code, error.message, { ...error.details, position: undefined });
}

function required(value: Value, what: string): string {
  if (value === null) throw new SqlError('22004', `the ${what} cannot be NULL`);
  return String(value);
}

function queryOf(sql: string): Query {
  try {
    const { statement, parameterNames } = parseStatement(sql);
    if (statement.kind === 'query' && parameterNames.length === 0) return statement;
  } catch (error) {
    throw withoutPosition(error);
  }
  throw new SqlError('42809', 'EXPORT_QUERY takes a query without parameters');
}

/** Names match in any letter case, an exact match first. Without a schema, the search path is used. */
function findTable({ catalog, scope }: Execution, schema: Value, table: Value, isExact: boolean): QualifiedName {
  const name = required(table, 'table');
  const schemas = schema === null ? scope.settings.searchPath : [String(schema)];
  const relations = catalog.namedRelations().map(({ definition }) => definition);
  for (const fold of isExact ? [String] : [String, (text: string) => text.toLowerCase()]) {
    for (const wanted of schemas) {
      const found = relations.find(
        (one) => fold(one.schema) === canonicalSchema(fold(wanted)) && fold(one.name) === fold(name),
      );
      if (found !== undefined) return { kind: 'qualifiedName', position: 0, schema: found.schema, name: found.name };
    }
  }
  throw new SqlError('42P01', `table "${schema === null ? name : `${schema}.${name}`}" does not exist`);
}
