import { rowReader } from '../../formats/choose-format.js';
import { type FileOptions, readFileOptions } from '../../formats/file-options.js';
import { rejectRow, rejectsWriter } from '../../formats/rejects.js';
import type { FileColumn } from '../../formats/row-codec.js';
import { SqlError } from '../../sql/sql-error.js';
import type { Copy } from '../../sql/syntax/tree/copy.js';
import type { Identifier, QualifiedName } from '../../sql/syntax/tree/node.js';
import type { Query, SelectItem } from '../../sql/syntax/tree/query.js';
import { remarksTo } from '../execution/notices.js';
import type { PlanBody } from '../execution/plan.js';
import type { PlanRequest } from '../execution/statement-scope.js';
import type { Task } from '../execution/task.js';
import { distinctPositions } from '../planning/write-parts.js';
import type { StatementCompiler } from '../query/statement-compiler.js';
import { TableRules } from '../writes/table-rules.js';
import { binaryCodec, openSource, toClient, toFile } from './copy-ends.js';
import type { ByteSink, ByteSource } from './copy-peer.js';
import { loadTable, targetColumns } from './load-table.js';
import { textEncoder, writeRows } from './write-rows.js';

export function planCopy(compiler: StatementCompiler, statement: Copy, request: PlanRequest): PlanBody {
  const { direction, subject, columns } = statement;
  const options = readFileOptions(statement.options, direction, 'text');
  if (direction === 'to') {
    return planCopyTo(compiler, statement, subject.kind === 'query' ? subject : selectFrom(subject, columns), options);
  }
  if (subject.kind === 'query') throw new SqlError('42601', 'COPY FROM needs a table', { position: subject.position });
  const { catalog, searchPath } = request;
  return planCopyFrom(statement, TableRules.of(catalog, catalog.table(subject, searchPath)), options);
}

function selectFrom(table: QualifiedName, columns: readonly Identifier[]): Query {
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
      const { file } = statement;
      const { rejectsFile, skipsBadRows = rejectsFile !== undefined } = options;
      if (rejectsFile !== undefined) execution.access.requireAdmin('use files on the server');
      const reader = isBinary
        ? binaryCodec(execution, file).reader(columns, execution)
        : rowReader(columns, options, execution, remarksTo(execution));
      const load = (report: ByteSource['rejected']): Task<number> => {
        const source = openSource(execution, file, { columnCount: columns.length, isBinary });
        return loadTable(execution, { rules, targets, source, reader, skipsBadRows, report });
      };
      if (rejectsFile === undefined) return yield* load(undefined);
      if (file !== undefined && execution.scope.services.files.isSame(file, rejectsFile)) {
        throw new SqlError('22023', 'the rejects file cannot be the file that is being read');
      }
      return yield* toFile(execution, rejectsFile, (sink) => {
        const writer = rejectsWriter();
        sink.write(writer.start());
        return load(
          (place, { code, message, details }) =>
            void sink.write(writer.rows([rejectRow(place, { code, message, ...details })])),
        );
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
      const { file } = statement;
      const encoder = isBinary
        ? binaryCodec(execution, file).encoder(columns, execution)
        : yield* textEncoder(execution, columns, options);
      const write = (sink: ByteSink): Task<number> => writeRows((emit) => query.run(execution, emit), encoder, sink);
      if (file !== undefined) return yield* toFile(execution, file, write);
      return yield* toClient(execution, { columnCount: columns.length, isBinary }, write);
    },
  };
}

function checkForcedColumns({ options }: Copy, columns: readonly FileColumn[]): void {
  for (const { name, position } of options.flatMap((option) => option.columns ?? [])) {
    if (columns.some((column) => column.name === name)) continue;
    throw new SqlError('42P10', `column "${name}" is not among those that COPY copies`, { position });
  }
}
