import { SqlError } from '../../sql/sql-error.js';
import type { Query } from '../../sql/syntax/tree/query.js';
import type { Insert } from '../../sql/syntax/tree/write.js';
import type { Int64, Row, Value } from '../../sql/types/value.js';
import type { InsertedIds } from '../../sql/types/value-context.js';
import { RowWarmer } from '../../storage/table/row-warmer.js';
import { readsArchive } from '../catalog/definitions.js';
import type { Execution } from '../execution/execution.js';
import type { Emit } from '../execution/plan.js';
import type { Task } from '../execution/task.js';
import type { CompiledQuery, StatementCompiler } from '../query/statement-compiler.js';
import { finishWrite, needsFinishing, type WriteIntent } from '../writes/finish-write.js';
import { RowWriter } from '../writes/row-writer.js';
import type { TableRules } from '../writes/table-rules.js';
import { ConflictAction } from './conflict-action.js';
import { insertedParameters } from './inserted-parameters.js';
import { LocalInsert } from './local-insert.js';
import { mayOverlap } from './may-overlap.js';
import { type InsertParts, RoutedInsert } from './routed-insert.js';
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

  const local = new LocalInsert(parts, intent, checksArchive, warmer);

  function* run(execution: Execution, emit: Emit): Task<number> {
    const { cluster } = execution.scope.services;
    const routed = cluster && new RoutedInsert(execution, cluster, parts);
    const writer = routed?.writer ?? new RowWriter(execution, rules);
    const ids: InsertedIds = {};
    const consume = (page: Row[]): Task<number> =>
      routed?.page(page, emit, ids) ?? local.page(execution, writer as RowWriter, page, emit, ids);
    const count = yield* source === null ? consume([[]]) : forEachPage(source, execution, consume);
    if (needsFinishing(writer)) yield* finishWrite(execution, writer, intent);
    if (identity >= 0) Object.assign(execution.insertedIds, ids);
    return count;
  }

  function start(execution: Execution, emit: Emit): number | Task<number> {
    const { direct } = source as CompiledQuery;
    return direct === null ? run(execution, emit) : local.start(execution, direct(execution));
  }

  function runSets(execution: Execution, sets: readonly (readonly Value[])[], counts: number[]): Task {
    const { cluster } = execution.scope.services;
    return cluster === null
      ? local.sets(execution, sets, counts)
      : new RoutedInsert(execution, cluster, parts).sets(sets, counts);
  }

  const overlaps = mayOverlap(statement, rules);
  return {
    command: 'INSERT',
    columns: returning?.columns ?? null,
    writtenTables: [rules.table],
    hasEffects: true,
    mayOverlap: overlaps,
    source,
    run,
    start: source?.isSingle && returning === null && !checksArchive ? start : undefined,
    suitsSeries: () => overlaps && identity < 0 && statement.onConflict === undefined && source?.direct !== null,
    warmer: () => warmer,
    runSets: isOnePlainRow(statement, rules) && !checksArchive ? runSets : undefined,
  };
}
