import type { Delete, Update } from '../../sql/syntax/tree/write.js';
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { RowRef } from '../../storage/table/table-store.js';
import { restoreRow, restoreRows } from '../archives/restore-rows.js';
import { readsArchive } from '../catalog/definitions.js';
import type { Execution } from '../execution/execution.js';
import type { Emit } from '../execution/plan.js';
import type { Task } from '../execution/task.js';
import type { RowCode } from '../query/compile/entry-points.js';
import type { StatementCompiler } from '../query/statement-compiler.js';
import { finishWrite, needsFinishing, type WriteIntent } from '../writes/finish-write.js';
import { RowWriter } from '../writes/row-writer.js';
import type { TableRules } from '../writes/table-rules.js';
import { mayOverlap } from './may-overlap.js';
import { changeRoutedPage } from './routed-change.js';
import { Assignments, compileCondition, compileReturning, forEachPage, targetScope } from './write-parts.js';
import type { WritePlan } from './write-plan.js';

/**
 * UPDATE and DELETE. Rows are found under the statement's snapshot. One that a later commit has changed is
 * tested again in its newest form, and changed in that form, as PostgreSQL does at READ COMMITTED.
 */
export function planChange(compiler: StatementCompiler, statement: Update | Delete, rules: TableRules): WritePlan {
  const { table } = rules;
  const target = targetScope(statement, rules);
  const found = compiler.targetRows({ table, alias: target.alias }, statement.from, statement.where, {
    with: statement.with,
  });
  const scope = [target, ...found.scope];
  const recheck = compileCondition(compiler, statement, statement.where, scope);
  const assignments =
    statement.kind === 'update' ? new Assignments(compiler, rules, statement, statement.assignments, scope) : null;
  const returning = compileReturning(compiler, statement, scope);
  const intent: WriteIntent = { events: [statement.kind], assigned: assignments?.columns ?? [] };
  const { rows: stored, keyOrder } = table.store.resident;
  const hasArchive = readsArchive(table.definition);

  /** Each of `page` is a row's reference and then the FROM rows that it joined. The reference's place is reused. */
  function* changePage(execution: Execution, writer: RowWriter, page: Row[], emit: Emit): Task<number> {
    const { locator } = writer;
    let count = 0;
    for (const match of page) {
      const ref = match[0] as RowRef;
      writer.makeRoom();
      let slot = locator.find(ref);
      for (; typeof slot !== 'number'; slot = locator.find(ref)) yield* execution.waitFor(slot);
      const isRestored = hasArchive && (slot === NONE || table.store.versions.isDeleted(slot));
      if (isRestored) slot = yield* restoreRow(execution, table, ref);
      if (slot === NONE) continue;
      const old = stored.read(slot);
      const rows = match as Row[];
      rows[0] = old;
      if ((locator.changed || isRestored) && recheck !== null) {
        locator.lock(slot);
        if ((yield* recheck.run(execution, ...rows))[0] !== true) continue;
      }
      if (assignments !== null) {
        const { direct } = assignments.values;
        if (direct === null) locator.lock(slot);
        const values = direct === null ? yield* assignments.values.run(execution, ...rows) : direct(execution, ...rows);
        rows[0] = assignments.apply(execution, old, values);
        if (hasArchive && keyOrder.compareSlot(slot, keyOrder.keyOfRow(rows[0])) !== 0) {
          // The new key may be that of an evicted row.
          locator.lock(slot);
          yield* restoreRows(execution, table, [keyOrder.keyOfRow(rows[0])]);
        }
      }
      const rest = writer.change(slot, old, assignments && rows[0]);
      if (rest !== null) yield* rest;
      count++;
      if (returning !== null) emit(yield* returning.values.run(execution, ...rows));
    }
    return count;
  }

  function* run(execution: Execution, emit: Emit): Task<number> {
    const writer = execution.scope.services.cluster?.writer(execution, rules) ?? new RowWriter(execution, rules);
    const count = yield* forEachPage(found.query, execution, (page) =>
      writer instanceof RowWriter
        ? changePage(execution, writer, page, emit)
        : changeRoutedPage(execution, writer, { recheck, assignments, returning }, page, emit),
    );
    if (needsFinishing(writer)) yield* finishWrite(execution, writer, intent);
    return count;
  }

  function start(execution: Execution, emit: Emit): number | Task<number> {
    const { direct } = found.query;
    if (direct === null) return run(execution, emit);
    const match = direct(execution);
    const writer = new RowWriter(execution, rules);
    if (match === null) return finishOne(execution, writer, null, 0);
    writer.makeRoom();
    const slot = writer.locator.find(match[0] as RowRef);
    if (typeof slot !== 'number' || slot === NONE || writer.locator.changed) {
      return finishOne(execution, writer, changePage(execution, writer, [match], emit), null);
    }
    const old = stored.read(slot);
    const row = assignments?.apply(execution, old, (assignments.values.direct as RowCode<Row>)(execution, old)) ?? null;
    const rest = writer.change(slot, old, row);
    return rest === null && !needsFinishing(writer) ? 1 : finishOne(execution, writer, rest, 1);
  }

  /** Without a `count`, that is what `rest` returns. */
  function* finishOne(
    execution: Execution,
    writer: RowWriter,
    rest: Task<unknown> | null,
    count: number | null,
  ): Task<number> {
    const outcome = rest === null ? null : yield* rest;
    if (needsFinishing(writer)) yield* finishWrite(execution, writer, intent);
    return count ?? (outcome as number);
  }

  const isPlain =
    statement.from.length === 0 && returning === null && !hasArchive && assignments?.values.direct !== null;
  const overlaps = mayOverlap(statement, rules);
  const mayTakeNumber = intent.assigned.some((column) => table.definition.columns[column].identity !== undefined);
  return {
    command: statement.kind === 'update' ? 'UPDATE' : 'DELETE',
    columns: returning?.columns ?? null,
    writtenTables: [table],
    hasEffects: true,
    mayOverlap: overlaps,
    source: found.query,
    run,
    start: isPlain && found.query.isSingle ? start : undefined,
    suitsSeries: () => overlaps && !mayTakeNumber && found.query.direct !== null,
    warmer: () => found.query.warmer,
  };
}
