import { readsArchive } from '../../engine/catalog/definitions.js';
import type { ConflictRule, InsertOutcome } from '../../engine/cluster/routed-writer.js';
import type { Execution } from '../../engine/execution/execution.js';
import type { Task } from '../../engine/execution/task.js';
import { uniqueViolation } from '../../engine/writes/constraint-errors.js';
import type { TableRules, UniqueKey } from '../../engine/writes/table-rules.js';
import type { Row } from '../../sql/types/value.js';
import { columnsOf, type KeySearch, rowsOf } from './key-search.js';
import type { OperationSender } from './operation-sender.js';
import { fixesBucket } from './partition-key.js';

/** A unique key that leaves out the partition key, so that no one member can vouch for it. */
export interface GlobalKey {
  readonly key: UniqueKey;
  nameOf(row: Row): string | null;
}

/** Inserts rows at their primaries, with every unique key checked. */
export class RowPlacer {
  readonly globalKeys: readonly GlobalKey[];

  /** `placed` is called for each row that went in, in order. */
  constructor(
    private readonly execution: Execution,
    private readonly rules: TableRules,
    private readonly sender: OperationSender,
    private readonly search: KeySearch,
    private readonly placed: (row: Row, isEvicted: boolean) => void,
  ) {
    this.globalKeys = rules.uniqueKeys
      .filter(({ definition }) => !fixesBucket(rules.table, columnsOf(definition)))
      .map((key) => ({ key, nameOf: search.namerFor(key.definition) }));
  }

  *place(rows: readonly Row[], onConflict?: ConflictRule): Task<InsertOutcome[]> {
    if (this.globalKeys.length === 0) return yield* this.insert(rows, new Map(), onConflict);
    const outcomes: InsertOutcome[] = [];
    while (outcomes.length < rows.length) {
      // A row that shares a value with an earlier one must wait to see what becomes of that.
      const names = new Set<string>();
      const run: Row[] = [];
      for (const row of rows.slice(outcomes.length)) {
        const own = this.globalKeys.flatMap(({ nameOf }) => nameOf(row) ?? []);
        if (own.some((name) => names.has(name))) break;
        for (const name of own) names.add(name);
        run.push(row);
      }
      yield* this.search.reserve([...names]);
      outcomes.push(...(yield* this.insert(run, yield* this.findTaken(run, onConflict), onConflict)));
    }
    return outcomes;
  }

  /** By row, the one that has a global arbiter's value already, or else the violation of another global key. */
  private *findTaken(rows: readonly Row[], onConflict?: ConflictRule): Task<Map<Row, InsertOutcome>> {
    const taken = new Map<Row, InsertOutcome>();
    const isArbiter = ({ key }: GlobalKey): boolean =>
      onConflict?.arbiters.some(({ index }) => index === key.index) ?? false;
    for (const global of [
      ...this.globalKeys.filter(isArbiter),
      ...this.globalKeys.filter((each) => !isArbiter(each)),
    ]) {
      const { index, definition } = global.key;
      const wants = !isArbiter(global) ? 'any' : onConflict?.locks ? 'firstLocked' : 'first';
      const sought = rows.filter((row) => !taken.has(row) && global.nameOf(row) !== null);
      const restores = definition.origin === 'primaryKey' && readsArchive(this.rules.table.definition);
      const searches = sought.map(
        (row) =>
          ({
            kind: 'find',
            index: index.id,
            key: index.order.keyOfRow(row, index.columnCount),
            wants,
            restores,
          }) as const,
      );
      for (const [at, results] of (yield* this.search.find(searches)).entries()) {
        const row = sought[at];
        if (results.includes('found'))
          taken.set(row, uniqueViolation(this.execution, this.rules.table.definition, definition, row));
        else for (const met of rowsOf(results)) taken.set(row, met);
      }
    }
    return taken;
  }

  private *insert(
    rows: readonly Row[],
    taken: ReadonlyMap<Row, InsertOutcome>,
    onConflict?: ConflictRule,
  ): Task<InsertOutcome[]> {
    const { definition, store } = this.rules.table;
    const arbiters = onConflict?.arbiters.map(({ index }) => index.id);
    // A row that violates a global key may still meet another on a local arbiter, which comes first.
    const sent =
      taken.size === 0
        ? rows
        : rows.filter((row) => !taken.has(row) || (arbiters !== undefined && !Array.isArray(taken.get(row))));
    const results = yield* this.sender.send(
      sent.map((row) => ({
        bucket: store.counts.bucketOfRow(row),
        operation:
          arbiters === undefined
            ? { kind: 'insert', row }
            : { kind: 'insert', row, arbiters, locks: onConflict?.locks, isTrial: taken.has(row) },
      })),
    );
    let next = 0;
    return rows.map((row): InsertOutcome => {
      const result = sent[next] === row ? results[next++] : 'gone';
      if (typeof result === 'object' && 'rows' in result) return result.rows[0];
      if (typeof result === 'object') {
        const index = definition.indexes.find(({ name }) => name === result.duplicateOf) ?? definition.indexes[0];
        return uniqueViolation(this.execution, definition, index, row);
      }
      if (result === 'gone') return taken.get(row) as InsertOutcome;
      this.placed(row, result === 'evicted');
      return null;
    });
  }
}
