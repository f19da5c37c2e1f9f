import type { IndexDefinition } from '../../engine/catalog/definitions.js';
import { keyTexts } from '../../engine/catalog/key-texts.js';
import type { Table } from '../../engine/catalog/relation.js';
import type { Execution } from '../../engine/execution/execution.js';
import type { Task } from '../../engine/execution/task.js';
import type { TableRules } from '../../engine/writes/table-rules.js';
import { valueHasher } from '../../sql/hashing/value-hash.js';
import { TEXT } from '../../sql/types/sql-type.js';
import type { Row } from '../../sql/types/value.js';
import { bucketCountOf } from '../placement/placement.js';
import type { OperationSender } from './operation-sender.js';
import { fixesBucket, keepsBuckets } from './partition-key.js';
import type { OperationResult, RowOperation } from './row-operations.js';

type Find = Extract<RowOperation, { kind: 'find' }>;

const hashText = valueHasher([TEXT], 0);

export function rowsOf(results: readonly OperationResult[]): Row[] {
  return results.flatMap((result) => (typeof result === 'object' && 'rows' in result ? result.rows : []));
}

export function columnsOf({ columns }: IndexDefinition): number[] {
  return columns.map(({ column }) => column);
}

/** Finds rows by the key of an index: on one member if the key fixes the bucket, and else on all. */
export class KeySearch {
  private readonly table: Table;

  constructor(
    private readonly execution: Execution,
    private readonly rules: TableRules,
    private readonly sender: OperationSender,
  ) {
    this.table = rules.table;
  }

  /** The searches must be of one index, with keys of one length. Each gets the answers of the members that were asked. */
  *find(searches: readonly Find[]): Task<OperationResult[][]> {
    if (searches.length === 0) return [];
    const { definition } = this.table;
    const index = definition.indexes.find(({ id }) => id === searches[0].index) as IndexDefinition;
    const columns = columnsOf(index).slice(0, searches[0].key.length);
    if (!fixesBucket(this.table, columns)) return yield* this.sender.sendToAll(searches);
    const bucketOf = (key: Row): number => {
      const row: Row = new Array(definition.columns.length).fill(null);
      for (const [part, column] of columns.entries()) row[column] = key[part];
      return bucketCountOf(definition) === 1 ? 0 : (this.rules.bucketOf?.(this.execution, row) ?? 0);
    };
    const results = yield* this.sender.send(
      searches.map((operation) => ({ bucket: bucketOf(operation.key), operation })),
    );
    return results.map((result) => [result]);
  }

  /** A name that is equal exactly when rows' values of a unique key are; null if one of them is NULL. */
  namerFor(index: IndexDefinition): (row: Row) => string | null {
    const columns = columnsOf(index);
    const texts = keyTexts(this.table.definition.columns, columns);
    return (row) => (columns.some((column) => row[column] === null) ? null : `${index.id}/${texts.ofRow(row)}`);
  }

  /** The names under which rows are reserved before they move to another bucket. None if a row's key cannot. */
  moveNames(rows: readonly Row[]): string[] {
    if (rows.length === 0 || keepsBuckets(this.table)) return [];
    const { id, layout, resident } = this.table.store;
    const texts = keyTexts(
      layout.columns,
      resident.keyOrder.parts.map(({ column }) => column),
    );
    return rows.map((row) => `${id}/${texts.ofRow(row)}`);
  }

  /** For rows that are gone from their buckets: each as it is now, locked, if an update has only moved it. */
  *follow(rows: readonly Row[], wait: 'wait' | 'nowait' | 'skip'): Task<(Row | undefined)[]> {
    const names = this.moveNames(rows);
    if (names.length === 0) return [];
    // Or it could move again, from a member that has yet to look to one that has looked.
    if (wait === 'wait') yield* this.reserve(names);
    const { keyOrder } = this.table.store.resident;
    const results = yield* this.sender.sendToAll(
      rows.map((row) => ({ kind: 'lock', key: keyOrder.keyOfRow(row), bucket: null, wait })),
    );
    return results.map((answers) => rowsOf(answers)[0]);
  }

  /** Waits until no other transaction can give a row these values of unique keys. */
  *reserve(names: readonly string[]): Task {
    const count = bucketCountOf(this.table.definition);
    yield* this.sender.send(
      names
        .toSorted()
        .map((name) => ({ bucket: (hashText([name]) >>> 0) % count, operation: { kind: 'reserve', name } })),
    );
  }
}
