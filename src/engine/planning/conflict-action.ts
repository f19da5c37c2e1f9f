import { SqlError } from '../../sql/sql-error.js';
import type { Insert, OnConflict } from '../../sql/syntax/tree/write.js';
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { ProbeResult } from '../../storage/table/key-probe.js';
import { isRestoration } from '../archives/restore-rows.js';
import { columnPosition } from '../catalog/column-position.js';
import { keyTexts } from '../catalog/key-texts.js';
import type { RoutedWriter, RowEdit } from '../cluster/routed-writer.js';
import type { Execution } from '../execution/execution.js';
import type { Task } from '../execution/task.js';
import type { RowFunction, StatementCompiler } from '../query/statement-compiler.js';
import { writeConflict } from '../transactions/row-locator.js';
import type { Transaction } from '../transactions/transaction.js';
import type { RowWriter } from '../writes/row-writer.js';
import type { TableRules, UniqueKey } from '../writes/table-rules.js';
import { Assignments, compileCondition, targetScope } from './write-parts.js';

function arbitersOf(
  { uniqueKeys, table }: TableRules,
  { columns, constraint, position }: OnConflict,
): readonly UniqueKey[] {
  if (constraint !== undefined) {
    const named = uniqueKeys.filter(({ definition }) => definition.name === constraint.name);
    if (named.length > 0) return named;
    const message = `constraint "${constraint.name}" for table "${table.definition.name}" does not exist`;
    throw new SqlError('42704', message, { position: constraint.position });
  }
  if (columns.length === 0) return uniqueKeys;
  const wanted = new Set(columns.map((column) => columnPosition(table.definition, column)));
  const matching = uniqueKeys.filter(
    ({ definition }) =>
      definition.columns.length === wanted.size && definition.columns.every(({ column }) => wanted.has(column)),
  );
  if (matching.length > 0) return matching;
  throw new SqlError('42P10', 'there is no unique constraint matching the ON CONFLICT specification', { position });
}

function secondChange(): SqlError {
  return new SqlError('21000', 'ON CONFLICT DO UPDATE command cannot affect row a second time', {
    hint: 'Make sure that no two of the proposed rows have the same key.',
  });
}

/** What ON CONFLICT or PUT INTO does with a row whose key is taken. */
export class ConflictAction {
  /** The columns that it may update; none for DO NOTHING. */
  readonly assigned: readonly number[];
  private readonly arbiters: readonly UniqueKey[];
  private readonly isPut: boolean;
  private readonly mayChangeRowAgain: boolean;
  private readonly assignments: Assignments | null;
  private readonly condition: RowFunction | null;

  constructor(compiler: StatementCompiler, statement: Insert, rules: TableRules) {
    const { onConflict, put } = statement;
    const target = targetScope(statement, rules);
    const scope = [target, { alias: 'excluded', columns: target.columns, qualifiedOnly: true }];
    const update = onConflict?.update;
    this.isPut = put;
    this.mayChangeRowAgain = put || (onConflict?.columns.length === 0 && onConflict.constraint === undefined);
    this.arbiters = onConflict ? arbitersOf(rules, onConflict) : rules.uniqueKeys.slice(0, rules.hasPrimaryKey ? 1 : 0);
    this.assignments = update ? new Assignments(compiler, rules, statement, update.assignments, scope) : null;
    this.condition = compileCondition(compiler, statement, update?.where, scope);
    this.assigned = put ? [...target.columns.keys()] : (this.assignments?.columns ?? []);
  }

  /** Does what `write` does for a plain PUT, without its tasks. Returns false, having changed nothing, for any other case. */
  tryPut(execution: Execution, writer: RowWriter, row: Row): boolean {
    const { uniqueKeys } = writer.rules;
    if (!this.isPut || uniqueKeys.length > 1 || execution.transaction.isolation !== 'read committed') return false;
    const slot = this.findConflict(execution, writer, row);
    if (typeof slot !== 'number') return false;
    if (slot === NONE) return writer.tryInsert(row) === null;
    return writer.tryUpdate(slot, writer.replacedBy(row, slot), row) === null;
  }

  /** Inserts the row or acts on its conflict. Returns the row as it was written, or null if nothing was. */
  *write(execution: Execution, writer: RowWriter, row: Row): Task<Row | null> {
    for (;;) {
      const conflict = this.findConflict(execution, writer, row);
      const holder = typeof conflict !== 'number' ? conflict : conflict === NONE ? writer.tryInsert(row) : null;
      if (holder !== null) yield* execution.waitFor(holder);
      else return conflict === NONE ? row : yield* this.resolve(execution, writer, conflict as number, row);
    }
  }

  /** As `write`, for many rows in a cluster. */
  *writeRouted(execution: Execution, writer: RoutedWriter, rows: readonly Row[]): Task<(Row | null)[]> {
    const { uniqueKeys } = writer.rules;
    const changesKeys = this.isPut
      ? uniqueKeys.length > 1
      : uniqueKeys.some(({ definition }) => definition.columns.some(({ column }) => this.assigned.includes(column)));
    if (!changesKeys) return yield* this.writeTogether(execution, writer, rows);
    // The next proposed row must meet this one under its new key.
    const written: (Row | null)[] = [];
    for (const row of rows) written.push(...(yield* this.writeTogether(execution, writer, [row])));
    return written;
  }

  private *writeTogether(execution: Execution, writer: RoutedWriter, rows: readonly Row[]): Task<(Row | null)[]> {
    const locks = this.assigned.length > 0;
    const written: (Row | null)[] = [];
    const met: { readonly at: number; readonly old: Row }[] = [];
    for (const [at, outcome] of (yield* writer.insert(rows, { arbiters: this.arbiters, locks })).entries()) {
      if (outcome instanceof SqlError) throw outcome;
      written.push(outcome === null ? rows[at] : null);
      if (outcome !== null && locks) met.push({ at, old: outcome });
    }
    const { keyOrder } = writer.rules.table.store.resident;
    // Two proposed rows may meet one old row, and the second must start from what the first made of it.
    const texts = keyTexts(keyOrder.columns, [...keyOrder.columns.keys()]);
    const newest = new Map<string, Row>();
    let edits: RowEdit[] = [];
    const send = function* (mayRepeat: boolean): Task {
      if ((yield* writer.edit(edits, mayRepeat)).includes('repeated')) throw secondChange();
      if (writer.hasUnfinishedKeys) yield* writer.finishKeys();
      edits = [];
    };
    for (const { at, old } of met) {
      const text = texts.ofKey(keyOrder.keyOfRow(old));
      if (newest.has(text)) yield* send(this.mayChangeRowAgain);
      const before = newest.get(text) ?? old;
      if (this.condition !== null && (yield* this.condition.run(execution, before, rows[at]))[0] !== true) continue;
      const after =
        this.assignments === null ? rows[at] : yield* this.assignments.routed(execution, [before, rows[at]]);
      written[at] = after;
      newest.set(text, after);
      edits.push({ before, after });
    }
    if (edits.length > 0) yield* send(this.mayChangeRowAgain);
    return written;
  }

  private findConflict({ transaction }: Execution, writer: RowWriter, row: Row): ProbeResult<Transaction> {
    for (const key of this.arbiters) {
      const conflict = writer.findConflict(key, row);
      if (typeof conflict !== 'number') return conflict;
      if (conflict === NONE) continue;
      const newest = writer.rules.table.store.versions.versionOf(conflict);
      const mustWait = this.assigned.length > 0 || newest?.kind !== 'lock';
      return mustWait && newest?.owner && newest.owner !== transaction ? (newest.owner as Transaction) : conflict;
    }
    return NONE;
  }

  private *resolve(execution: Execution, writer: RowWriter, slot: number, proposed: Row): Task<Row | null> {
    const { store } = writer.rules.table;
    let newest = store.versions.versionOf(slot);
    while (newest?.kind === 'lock') newest = newest.older;
    const isUnseen = newest !== null && !execution.snapshot.sees(newest) && !isRestoration(newest);
    if (isUnseen && newest?.owner === null && execution.transaction.isolation === 'repeatable read')
      throw writeConflict();
    if (this.assigned.length === 0) return null;
    if (isUnseen && newest?.owner !== null && !this.mayChangeRowAgain) {
      throw secondChange();
    }
    const old = store.resident.rows.read(slot);
    let row = proposed;
    if (this.assignments !== null) {
      writer.locator.lock(slot);
      if (this.condition !== null && (yield* this.condition.run(execution, old, proposed))[0] !== true) return null;
      row = this.assignments.apply(execution, old, yield* this.assignments.values.run(execution, old, proposed));
    }
    yield* writer.change(slot, old, row) ?? [];
    // The next proposed row must meet this one under its new key.
    if (writer.hasUnfinishedKeys) yield* writer.finishKeys();
    return row;
  }
}
