import { keyTexts } from '../../engine/catalog/key-texts.js';
import type {
  ConflictRule,
  EditOutcome,
  InsertOutcome,
  RoutedWriter,
  RowEdit,
} from '../../engine/cluster/routed-writer.js';
import type { Execution } from '../../engine/execution/execution.js';
import type { Task } from '../../engine/execution/task.js';
import { rowBytes } from '../../engine/memory/row-bytes.js';
import type { Audience } from '../../engine/transactions/change-log.js';
import { uniqueViolation } from '../../engine/writes/constraint-errors.js';
import type { ForeignKey } from '../../engine/writes/foreign-key.js';
import type { RowChange } from '../../engine/writes/row-writer.js';
import type { TableRules, UniqueKey } from '../../engine/writes/table-rules.js';
import type { Row } from '../../sql/types/value.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { MemberContext } from '../member-context.js';
import { storedForm } from './find-rows.js';
import { KeySearch, rowsOf } from './key-search.js';
import { OperationSender } from './operation-sender.js';
import { changesPartitionKey } from './partition-key.js';
import { RowPlacer } from './place-rows.js';

/** Each incarnation numbers the rows of tables without a key from a range of its own, this large. */
const ROW_IDS_PER_INCARNATION = 2 ** 34;
const STEP_ROWS = 1024;

interface Move {
  readonly before: Row;
  readonly after: Row;
}

/**
 * The coordinator's side of a statement's writes to one table. It logs each change for the other copies and for
 * listeners. A row whose key or bucket changes is deleted at once, and inserted again when the statement ends.
 */
export class ClusterWriter implements RoutedWriter {
  readonly changes: RowChange[] = [];
  readonly orphans: { readonly foreignKey: ForeignKey; readonly row: Row }[] = [];
  private readonly moves: Move[] = [];
  /** Rows that were given another value of a unique key, which may not have been free yet. */
  private readonly unverified: { readonly key: UniqueKey; readonly row: Row }[] = [];
  private readonly store: TableStore;
  private readonly sender: OperationSender;
  private readonly search: KeySearch;
  private readonly placer: RowPlacer;
  private readonly copies: Audience;
  private readonly listeners: Audience | null;
  private readonly everyone: Audience;
  private isPlacingMoves = false;

  constructor(
    private readonly context: MemberContext,
    private readonly execution: Execution,
    readonly rules: TableRules,
  ) {
    const { store } = rules.table;
    const table = rules.audience?.table ?? null;
    this.store = store;
    this.sender = new OperationSender(context, execution, rules.table);
    this.search = new KeySearch(execution, rules, this.sender);
    this.placer = new RowPlacer(execution, rules, this.sender, this.search, (row, isEvicted) => {
      this.log(this.isPlacingMoves ? this.copies : this.everyone, null, row, isEvicted);
      if (!this.isPlacingMoves) this.note(null, row);
    });
    this.copies = {
      store,
      isForDisk: false,
      table: null,
      sharing: { command: execution.snapshot.command, isOnPrimary: true },
    };
    this.listeners = table && { store, isForDisk: false, table };
    this.everyone = { ...this.copies, table };
    store.counters.nextRowId = Math.max(
      store.counters.nextRowId,
      context.membership.firstIncarnation * ROW_IDS_PER_INCARNATION,
    );
  }

  get hasUnfinishedKeys(): boolean {
    return this.moves.length > 0 || this.unverified.length > 0;
  }

  *insert(rows: readonly Row[], onConflict?: ConflictRule): Task<InsertOutcome[]> {
    yield* this.passOnIdentities();
    return yield* this.placer.place(rows, onConflict);
  }

  *edit(given: readonly RowEdit[], mayRepeat = false): Task<EditOutcome[]> {
    const { execution, rules, store } = this;
    const edits = given.map(({ before, after }) => ({ before: storedForm(execution, rules, before), after }));
    const moving = edits.map(({ before, after }) => after !== null && this.isMove(before, after));
    yield* this.passOnIdentities();
    const newValues = this.placer.globalKeys.flatMap(({ key, nameOf }) =>
      edits.flatMap(({ before, after }) =>
        after !== null && changesKey(key, before, after) ? (nameOf(after) ?? []) : [],
      ),
    );
    // Also where the new key has the old bucket: the row may have changed, and then be moved with its lock held.
    const movers = edits.flatMap(({ before, after }) =>
      after && changesPartitionKey(rules.table, before, after) ? [before] : [],
    );
    yield* this.search.reserve([...newValues, ...this.search.moveNames(movers)]);
    const results = yield* this.sender.send(
      edits.map(({ before, after }, at) => ({
        bucket: store.counts.bucketOfRow(before),
        operation: { kind: 'edit', before, after: moving[at] ? null : after, mayRepeat },
      })),
    );
    const outcomes = results.map((result, at): EditOutcome => {
      if (result !== 'done' && result !== 'evicted')
        return typeof result === 'object' ? rowsOf([result])[0] : (result as EditOutcome);
      this.edited(edits[at], moving[at], result === 'evicted');
      return 'done';
    });
    const gone = [...outcomes.keys()].filter((at) => outcomes[at] === 'gone');
    const followed = yield* this.search.follow(
      gone.map((at) => edits[at].before),
      'wait',
    );
    for (const [index, row] of followed.entries()) outcomes[gone[index]] = row ?? 'gone';
    return outcomes;
  }

  *lockMatching(index: number, keys: readonly Row[]): Task<Row[][]> {
    return (yield* this.search.find(keys.map((key) => ({ kind: 'find', index, key, wants: 'allLocked' })))).map(rowsOf);
  }

  *finishKeys(): Task {
    const moves = this.moves.splice(0);
    this.isPlacingMoves = true;
    for (let start = 0; start < moves.length; start += STEP_ROWS) {
      const rows = moves.slice(start, start + STEP_ROWS).map(({ after }) => after);
      for (const outcome of yield* this.placer.place(rows)) if (outcome !== null) throw outcome;
    }
    this.isPlacingMoves = false;
    if (this.listeners !== null) this.logMoves(this.listeners, moves);
    const unverified = this.unverified.splice(0);
    for (const key of this.rules.uniqueKeys) {
      const rows = unverified.flatMap((each) => (each.key === key ? [each.row] : []));
      for (let start = 0; start < rows.length; start += STEP_ROWS)
        yield* this.verify(key, rows.slice(start, start + STEP_ROWS));
    }
  }

  private *verify({ index, definition }: UniqueKey, rows: readonly Row[]): Task {
    const { keyOrder } = this.store.resident;
    const searches = rows.map(
      (row) =>
        ({
          kind: 'find',
          index: index.id,
          key: index.order.keyOfRow(row, index.columnCount),
          except: keyOrder.keyOfRow(row),
          wants: 'any',
        }) as const,
    );
    const taken = (yield* this.search.find(searches)).findIndex((results) => results.includes('found'));
    if (taken >= 0) throw uniqueViolation(this.execution, this.rules.table.definition, definition, rows[taken]);
  }

  private isMove(before: Row, after: Row): boolean {
    const { counts, resident } = this.store;
    const { keyOrder } = resident;
    return (
      counts.bucketOfRow(before) !== counts.bucketOfRow(after) ||
      keyOrder.compareKeys(keyOrder.keyOfRow(before), keyOrder.keyOfRow(after)) !== 0
    );
  }

  private edited({ before, after }: RowEdit, isMove: boolean, isEvicted: boolean): void {
    this.note(before, after);
    if (after !== null && isMove) {
      this.execution.reserve(rowBytes(before) + rowBytes(after));
      this.moves.push({ before, after });
      this.log(this.copies, before, null, false);
      return;
    }
    this.log(this.everyone, before, after, isEvicted);
    for (const key of after === null ? [] : this.rules.uniqueKeys) {
      const row = after as Row;
      if (!changesKey(key, before, row) || key.index.order.keyOfRow(row, key.index.columnCount).includes(null))
        continue;
      this.execution.reserve(rowBytes(row));
      this.unverified.push({ key, row });
    }
  }

  /** A move is an update to listeners, unless its new key was another's old one. Those are replayed as a delete and an insert. */
  private logMoves(listeners: Audience, moves: readonly Move[]): void {
    const { keyOrder } = this.store.resident;
    const { ofKey } = keyTexts(keyOrder.columns, [...keyOrder.columns.keys()]);
    const textOf = (row: Row): string => ofKey(keyOrder.keyOfRow(row));
    const oldKeys = new Set(moves.map(({ before }) => textOf(before)));
    const isSplit = ({ before, after }: Move): boolean =>
      textOf(after) !== textOf(before) && oldKeys.has(textOf(after));
    for (const move of moves) this.log(listeners, move.before, isSplit(move) ? null : move.after, false);
    for (const move of moves) if (isSplit(move)) this.log(listeners, null, move.after, false);
  }

  private log(audience: Audience, before: Row | null, after: Row | null, isEvicted: boolean): void {
    const { transaction, scope } = this.execution;
    const { budget } = scope.services;
    transaction.changes.add(audience, before, after);
    if (isEvicted) transaction.changes.add(this.copies, after, null);
    if (this.rules.table.definition.distribution.kind === 'replicated') {
      this.context.transactions.coordinate(this.context, transaction).hasReplicatedWrites = true;
    }
    if (after === null) budget.admitDelete(rowBytes(before as Row), null);
    else budget.admitWrite(0);
  }

  private note(before: Row | null, after: Row | null): void {
    const { triggers, children, parents } = this.rules;
    for (const foreignKey of after === null ? [] : parents) {
      const row = after as Row;
      if (foreignKey.child.valuesOf(row) === null || (before !== null && foreignKey.child.isSame(before, row)))
        continue;
      this.execution.reserve(rowBytes(row));
      this.orphans.push({ foreignKey, row });
    }
    if (triggers.length === 0 && (children.length === 0 || before === null)) return;
    this.execution.reserve(2 * rowBytes((before ?? after) as Row));
    this.changes.push({ before, after });
  }

  private *passOnIdentities(): Task {
    if (this.store.counters.identities.size > 0)
      yield* this.execution.scope.services.cluster?.identities.passOn(this.rules.table) ?? [];
  }
}

function changesKey({ index }: UniqueKey, before: Row, after: Row): boolean {
  const { order, columnCount } = index;
  return order.compareKeys(order.keyOfRow(before, columnCount), order.keyOfRow(after, columnCount)) !== 0;
}
