import { SqlError } from '../../sql/sql-error.js';
import type { Query } from '../../sql/syntax/tree/query.js';
import type { Insert } from '../../sql/syntax/tree/write.js';
import type { Int64, Row, Value } from '../../sql/types/value.js';
import type { InsertedIds } from '../../sql/types/value-context.js';
import { MAX_WARMED_KEYS, RowWarmer } from '../../storage/table/row-warmer.js';
import { restoreRows } from '../archives/restore-rows.js';
import { readsArchive } from '../catalog/definitions.js';
import type { Execution } from '../execution/execution.js';
import type { Emit } from '../execution/plan.js';
import { PAUSE, type Task } from '../execution/task.js';
import type { CompiledQuery, StatementCompiler } from '../query/statement-compiler.js';
import { finishWrite, needsFinishing, type WriteIntent } from '../writes/finish-write.js';
import { RowWriter } from '../writes/row-writer.js';
import type { TableRules } from '../writes/table-rules.js';
import { ConflictAction } from './conflict-action.js';
import { insertedParameters } from './inserted-parameters.js';
import { mayOverlap } from './may-overlap.js';
import { type InsertParts, RoutedInsert } from './routed-insert.js';
import { alwaysGenerated, compileReturning, distinctPositions, forEachPage, targetScope } from './write-parts.js';
import type { WritePlan } from './write-plan.js';

/** The one row of a statement that could not end at once: its source's values, and the table's. */
interface BegunRow {
  readonly given: Row;
  readonly row: Row;
  readonly isWritten: boolean;
}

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

/** Whether the statement adds exactly one row, and nothing happens after that row is added. */
function isOnePlainRow(
  { source, put, onConflict, returning }: Insert,
  { triggers, parents, criteria }: TableRules,
): boolean {
  const isOneRow = source?.body.kind === 'values' && source.body.rows.length === 1 && !source.limit && !source.offset;
  const hasSequel = triggers.length > 0 || parents.length > 0 || criteria !== null || returning.length > 0;
  return isOneRow && !put && onConflict === undefined && !hasSequel;
}

function warmerFor(statement: Insert, { table, hasPrimaryKey }: TableRules): RowWarmer | null {
  const { resident } = table.store;
  const positions = hasPrimaryKey ? resident.keyOrder.parts.map(({ column }) => column) : [];
  const places = insertedParameters(statement, table.definition, positions);
  return places.length === 0 || places.includes(-1) ? null : new RowWarmer(resident, places, null);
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
  const { newRow } = rules.table.store.resident.rows;
  const identity = columns.findIndex((column) => column.identity !== undefined);
  const numbersNull = columns.map((column) => column.identity?.autoIncrement === true);

  const warmer = warmerFor(statement, rules);

  // PUT replaces a row whatever it was, so it need not ask whether the archive has one.
  const checksArchive = readsArchive(rules.table.definition) && !statement.put;

  const givenValue = (given: Row, column: number): Value | undefined => {
    const value: Value | undefined = items[column] < 0 ? undefined : given[items[column]];
    return value === null && numbersNull[column] ? undefined : value;
  };

  function completeRow(execution: Execution, given: Row): Row {
    const row = newRow();
    for (let column = 0; column < items.length; column++) {
      const value = givenValue(given, column);
      row[column] = value === undefined ? rules.defaults[column](execution) : value;
    }
    rules.complete(execution, row, null);
    return row;
  }

  function noteId(ids: InsertedIds, given: Row, row: Row, written: Row): void {
    if (identity < 0 || written[identity] !== row[identity]) return;
    ids.last = row[identity] as Int64;
    if (givenValue(given, identity) === undefined) ids.firstGenerated ??= ids.last;
  }

  const needsNumber = (given: Row): boolean =>
    identity >= 0 && columns.some((column, at) => column.identity !== undefined && givenValue(given, at) === undefined);
  const parts: InsertParts = { rules, source, conflictAction, returning, completeRow, needsNumber, noteId };

  /** False, having changed nothing, if the row needs `write`. */
  function tryWrite(execution: Execution, writer: RowWriter, row: Row): boolean {
    writer.makeRoom();
    return conflictAction === null ? writer.tryInsert(row) === null : conflictAction.tryPut(execution, writer, row);
  }

  /** Returns the row as it was written, or null if nothing was. */
  function* write(execution: Execution, writer: RowWriter, row: Row): Task<Row | null> {
    if (conflictAction !== null) return yield* conflictAction.write(execution, writer, row);
    for (let holder = writer.tryInsert(row); holder; holder = writer.tryInsert(row)) yield* execution.waitFor(holder);
    return row;
  }

  function* runSets(execution: Execution, sets: readonly (readonly Value[])[], counts: number[]): Task {
    const { cluster } = execution.scope.services;
    if (cluster !== null) return yield* new RoutedInsert(execution, cluster, parts).sets(sets, counts);
    const writer = new RowWriter(execution, rules);
    const { direct } = source as CompiledQuery;
    let given: Row = [];
    const take = (row: Row): boolean => {
      given = row;
      return false;
    };
    while (counts.length < sets.length) {
      if (counts.length % MAX_WARMED_KEYS === 0 && warmer?.isWorthwhile) {
        warmer.warm(sets.slice(counts.length, counts.length + MAX_WARMED_KEYS));
      }
      execution.parameters = sets[counts.length];
      if (direct === null) yield* (source as CompiledQuery).run(execution, take);
      else given = direct(execution) as Row;
      const row = completeRow(execution, given);
      if (!tryWrite(execution, writer, row)) yield* write(execution, writer, row);
      if (identity >= 0) {
        const ids: InsertedIds = {};
        noteId(ids, given, row, row);
        Object.assign(execution.insertedIds, ids);
      }
      if (counts.push(1) % 128 === 0 && execution.sliceIsOver()) yield PAUSE;
    }
  }

  function* insertPage(
    execution: Execution,
    writer: RowWriter,
    page: Row[],
    emit: Emit,
    ids: InsertedIds,
  ): Task<number> {
    let count = 0;
    const completed = checksArchive ? page.map((given) => completeRow(execution, given)) : null;
    if (completed !== null) {
      const { keyOrder } = rules.table.store.resident;
      yield* restoreRows(
        execution,
        rules.table,
        completed.map((row) => keyOrder.keyOfRow(row)),
      );
    }
    for (let at = 0; at < page.length; at++) {
      const given = page[at];
      const row = completed?.[at] ?? completeRow(execution, given);
      const written = tryWrite(execution, writer, row) ? row : yield* write(execution, writer, row);
      if (written === null) continue;
      count++;
      noteId(ids, given, row, written);
      if (returning !== null) emit(yield* returning.values.run(execution, written));
    }
    return count;
  }

  function* run(execution: Execution, emit: Emit): Task<number> {
    const { cluster } = execution.scope.services;
    const routed = cluster && new RoutedInsert(execution, cluster, parts);
    const writer = routed?.writer ?? new RowWriter(execution, rules);
    const ids: InsertedIds = {};
    const consume = (page: Row[]): Task<number> =>
      routed?.page(page, emit, ids) ?? insertPage(execution, writer as RowWriter, page, emit, ids);
    const count = yield* source === null ? consume([[]]) : forEachPage(source, execution, consume);
    if (needsFinishing(writer)) yield* finishWrite(execution, writer, intent);
    if (identity >= 0) Object.assign(execution.insertedIds, ids);
    return count;
  }

  function start(execution: Execution, emit: Emit): number | Task<number> {
    const { direct } = source as CompiledQuery;
    if (direct === null) return run(execution, emit);
    const given = direct(execution);
    const writer = new RowWriter(execution, rules);
    if (given === null) return finishOne(execution, writer, null);
    const row = completeRow(execution, given);
    const isWritten = tryWrite(execution, writer, row);
    if (isWritten && identity < 0 && !needsFinishing(writer)) return 1;
    return finishOne(execution, writer, { given, row, isWritten });
  }

  function* finishOne(execution: Execution, writer: RowWriter, begun: BegunRow | null): Task<number> {
    const ids: InsertedIds = {};
    const written = begun && (begun.isWritten ? begun.row : yield* write(execution, writer, begun.row));
    if (begun !== null && written !== null) noteId(ids, begun.given, begun.row, written);
    if (needsFinishing(writer)) yield* finishWrite(execution, writer, intent);
    if (identity >= 0) Object.assign(execution.insertedIds, ids);
    return written === null ? 0 : 1;
  }

  return {
    command: 'INSERT',
    columns: returning?.columns ?? null,
    writtenTables: [rules.table],
    hasEffects: true,
    mayOverlap: mayOverlap(statement, rules),
    source,
    run,
    start: source?.isSingle && returning === null && !checksArchive ? start : undefined,
    warmer: () => warmer,
    runSets: isOnePlainRow(statement, rules) && !checksArchive ? runSets : undefined,
  };
}
