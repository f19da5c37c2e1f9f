import { rowReader } from '../../formats/choose-format.js';
import { type FileOptions, readFileOptions } from '../../formats/file-options.js';
import type { FileColumn } from '../../formats/row-codec.js';
import { notSupported, SqlError } from '../../sql/sql-error.js';
import type { Copy } from '../../sql/syntax/tree/copy.js';
import type { Identifier, QualifiedName } from '../../sql/syntax/tree/node.js';
import type { Query, SelectItem } from '../../sql/syntax/tree/query.js';
import type { Execution } from '../execution/execution.js';
import type { PlanBody } from '../execution/plan.js';
import type { PlanRequest } from '../execution/statement-scope.js';
import type { Task } from '../execution/task.js';
import { distinctPositions } from '../planning/write-parts.js';
import type { StatementCompiler } from '../query/statement-compiler.js';
import { TableRules } from '../writes/table-rules.js';
import type { CopyPeer } from './copy-peer.js';
import { loadTable, targetColumns } from './load-table.js';
import { textEncoder, writeRows } from './write-rows.js';

export function planCopy(compiler: StatementCompiler, statement: Copy, request: PlanRequest): PlanBody {
  const { direction, subject, columns, file } = statement;
  const options = readFileOptions(statement.options, direction, 'text');
  if (file !== undefined) throw notSupported('COPY with a file on the server');
  if (direction === 'to') {
    return planCopyTo(compiler, statement, subject.kind === 'query' ? subject : selectFrom(subject, columns), options);
  }
  if (subject.kind === 'query') throw new SqlError('42601', 'COPY FROM needs a table', { position: subject.position });
  const { catalog, searchPath } = request;
  return planCopyFrom(statement, TableRules.of(catalog, catalog.table(subject, searchPath)), options);
}

export function selectFrom(table: QualifiedName, columns: readonly Identifier[]): Query {
  const { position } = table;
  const named = columns.map(
    ({ name, position: at }): SelectItem => ({
      kind: 'item',
      position: at,
      expression: { kind: 'column', position: at, name },
    }),
  );
  return {
    kind: 'query',
    position,
    body: {
      kind: 'select',
      position,
      distinct: false,
      distinctOn: [],
      items: named.length > 0 ? named : [{ kind: 'star', position }],
      from: [{ kind: 'table', position, name: table }],
      groupBy: [],
      windows: [],
    },
    orderBy: [],
    withTies: false,
    locking: [],
  };
}

function planCopyFrom(statement: Copy, rules: TableRules, options: FileOptions): PlanBody {
  const all = [...rules.table.definition.columns.keys()];
  const targets = statement.columns.length === 0 ? all : distinctPositions(rules, statement.columns, '42701');
  const columns = targetColumns(rules, targets);
  checkForcedColumns(statement, columns);
  const isBinary = options.format === 'binary';
  return {
    command: 'COPY',
    columns: null,
    writtenTables: [rules.table],
    hasEffects: true,
    *run(execution): Task<number> {
      const remark = (message: string): void => execution.notice({ severity: 'NOTICE', code: '00000', message });
      const reader = isBinary
        ? binaryCodec(execution).reader(columns, execution)
        : rowReader(columns, options, execution, remark);
      const source = peerOf(execution)?.receive({ columnCount: columns.length, isBinary });
      if (source === undefined) throw noClientStream('COPY FROM STDIN', 'import');
      return yield* loadTable(execution, {
        rules,
        targets,
        source,
        reader,
        skipsBadRows: options.skipsBadRows ?? false,
      });
    },
  };
}

function planCopyTo(compiler: StatementCompiler, statement: Copy, source: Query, options: FileOptions): PlanBody {
  const query = compiler.query(source);
  const { columns } = query;
  checkForcedColumns(statement, columns);
  const isBinary = options.format === 'binary';
  return {
    command: 'COPY',
    columns: null,
    writtenTables: [],
    hasEffects: false,
    *run(execution): Task<number> {
      const encoder = isBinary
        ? binaryCodec(execution).encoder(columns, execution)
        : yield* textEncoder(execution, columns, options);
      const sink = peerOf(execution)?.send?.({ columnCount: columns.length, isBinary });
      if (sink === undefined) throw noClientStream('COPY TO STDOUT', 'export');
      const rowCount = yield* writeRows((emit) => query.run(execution, emit), encoder, sink);
      sink.end();
      return rowCount;
    },
  };
}

function checkForcedColumns({ options }: Copy, columns: readonly FileColumn[]): void {
  for (const { name, position } of options.flatMap((option) => option.columns ?? [])) {
    if (columns.some((column) => column.name === name)) continue;
    throw new SqlError('42P10', `column "${name}" is not among those that COPY copies`, { position });
  }
}

/** A statement inside a trigger or a procedure has no client to exchange rows with. */
function peerOf({ scope, depth }: Execution): CopyPeer | undefined {
  return depth === 0 ? scope.copyPeer : undefined;
}

function binaryCodec(execution: Execution): NonNullable<CopyPeer['binary']> {
  const codec = peerOf(execution)?.binary;
  if (codec === undefined) throw notSupported("the binary format outside PostgreSQL's protocol");
  return codec;
}

function noClientStream(what: string, command: string): SqlError {
  return notSupported(`${what} from this client`, {
    hint: `Use gridd ${command}, or a PostgreSQL client such as psql.`,
  });
}
