import { SqlError } from '../../sql/sql-error.js';
import type { Query } from '../../sql/syntax/tree/query.js';
import type { Insert } from '../../sql/syntax/tree/write.js';
import type { Int64, Row, Value } from '../../sql/types/value.js';
import type { InsertedIds } from '../../sql/types/value-context.js';
import type { Execution } from '../execution/execution.js';
import type { Emit } from '../execution/plan.js';
import type { Task } from '../execution/task.js';
import type { StatementCompiler } from '../query/statement-compiler.js';
import { finishWrite, needsFinishing, type WriteIntent } from '../writes/finish-write.js';
import { RowWriter } from '../writes/row-writer.js';
import type { TableRules } from '../writes/table-rules.js';
import { ConflictAction } from './conflict-action.js';
import { alwaysGenerated, compileReturning, distinctPositions, forEachPage, targetScope } from './write-parts.js';
import type { WritePlan } from './write-plan.js';

function isAlwaysDefault({ body }: Query, item: number): boolean {
  return body.kind === 'values' && body.rows.every((row) => row[item].kind === 'default');
}

/** For each of the table's columns, the item of the source's rows that gives its value, or -1. */
function mapColumns(statement: Insert, rules: TableRules, targets: readonly number[], width: number): number[] {
  const { columns, overriding, source, position } = statement;
  if (width > targets.length)
    throw new SqlError('42601', 'INSERT has more expressions than target columns', { position });
  if (width < columns.length) {
    const message = 'INSERT has more target columns than expressions';
    throw new SqlError('42601', message, { position: columns[width].position });
  }
  return rules.table.definition.columns.map((column, place) => {
    const item = targets.indexOf(place);
    if (item < 0 || item >= width || (column.identity !== undefined && overriding === 'user')) return -1;
    if (column.identity?.always && overriding === undefined && !isAlwaysDefault(source as Query, item)) {
      throw alwaysGenerated(column, columns[item]?.position ?? position);
    }
    return item;
  });
}

/** INSERT and PUT INTO. */
export function planInsert(compiler: StatementCompiler, statement: Insert, rules: TableRules): WritePlan {
  const { columns } = rules.table.definition;
  const targets =
    statement.columns.length === 0 ? [...columns.keys()] : distinctPositions(rules, statement.columns, '42701');
  const assignTo = targets.map((position) => columns[position]);
  const source = statement.source ? compiler.query(statement.source, { assignTo, with: statement.with }) : null;
  const items = mapColumns(statement, rules, targets, source?.columns.length ?? 0);
  const conflictAction = statement.put || statement.onConflict ? new ConflictAction(compiler, statement, rules) : null;
  const returning = compileReturning(compiler, statement, [targetScope(statement, rules)]);
  const assigned = conflictAction?.assigned ?? [];
  const intent: WriteIntent = { events: assigned.length > 0 ? ['insert', 'update'] : ['insert'], assigned };
  const storedWidth = rules.table.store.layout.columns.length;
  const identity = columns.findIndex((column) => column.identity !== undefined);
  const numbersNull = columns.map((column) => column.identity?.autoIncrement === true);

  function* insertPage(
    execution: Execution,
    writer: RowWriter,
    page: Row[],
    emit: Emit,
    ids: InsertedIds,
  ): Task<number> {
    let count = 0;
    for (const given of page) {
      const row: Row = new Array(storedWidth);
      let isNumbered = false;
      for (let column = 0; column < items.length; column++) {
        const value: Value | undefined = items[column] < 0 ? undefined : given[items[column]];
        const takesDefault = value === undefined || (value === null && numbersNull[column]);
        row[column] = takesDefault ? rules.defaults[column](execution) : value;
        if (column === identity) isNumbered = takesDefault;
      }
      rules.complete(execution, row, null);
      writer.makeRoom();
      let written: Row | null = row;
      if (conflictAction !== null) written = yield* conflictAction.write(execution, writer, row);
      else
        for (let holder = writer.tryInsert(row); holder; holder = writer.tryInsert(row))
          yield* execution.waitFor(holder);
      if (written === null) continue;
      count++;
      if (identity >= 0 && written[identity] === row[identity]) {
        ids.last = row[identity] as Int64;
        if (isNumbered) ids.firstGenerated ??= ids.last;
      }
      if (returning !== null) emit(yield* returning.values.run(execution, written));
    }
    return count;
  }

  return {
    command: 'INSERT',
    columns: returning?.columns ?? null,
    writtenTables: [rules.table],
    hasEffects: true,
    source,
    *run(execution, emit): Task<number> {
      const writer = new RowWriter(execution, rules);
      const ids: InsertedIds = {};
      const consume = (page: Row[]): Task<number> => insertPage(execution, writer, page, emit, ids);
      const count = yield* source === null ? consume([[]]) : forEachPage(source, execution, consume);
      if (needsFinishing(writer)) yield* finishWrite(execution, writer, intent);
      if (identity >= 0) Object.assign(execution.insertedIds, ids);
      return count;
    },
  };
}
