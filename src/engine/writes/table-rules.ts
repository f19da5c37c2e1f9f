import { parseExpression } from '../../sql/syntax/parse.js';
import type { Int64, Row } from '../../sql/types/value.js';
import type { OrderedIndex } from '../../storage/indexes/ordered-index.js';
import type { Catalog } from '../catalog/catalog.js';
import type { IndexDefinition } from '../catalog/definitions.js';
import { referencesTo } from '../catalog/references.js';
import type { Table } from '../catalog/relation.js';
import type { ExecutionContext } from '../execution/execution-context.js';
import type { Audience } from '../transactions/change-log.js';
import { type BucketFunction, compileBucketFunction } from './bucket-function.js';
import { type ColumnDefault, compileDefault } from './column-default.js';
import { checkViolation, notNullViolation } from './constraint-errors.js';
import { ForeignKey } from './foreign-key.js';
import { type IdentityCounter, identityCounters } from './identity-counter.js';
import { compileStoredExpression, type StoredExpression } from './stored-expression.js';
import { Trigger } from './trigger.js';

export interface UniqueKey {
  readonly definition: IndexDefinition;
  readonly index: OrderedIndex;
}

const rulesByCatalog = new WeakMap<Catalog, Map<Table, TableRules>>();

/** All that a write to one table must compute and obey, compiled once for each catalog. */
export class TableRules {
  readonly defaults: readonly ColumnDefault[];
  /** The primary key, if there is one, comes first. */
  readonly uniqueKeys: readonly UniqueKey[];
  readonly hasPrimaryKey: boolean;
  /** The foreign keys in which this table is the child, and those in which it is the parent. */
  readonly parents: readonly ForeignKey[];
  readonly children: readonly ForeignKey[];
  readonly triggers: readonly Trigger[];
  private readonly autoIncrements: readonly IdentityCounter[];
  /** Who must learn of its changes; null if no one. */
  readonly audience: Audience | null;
  readonly criteria: StoredExpression | null;
  private readonly notNullColumns: readonly number[];
  private readonly checks: readonly { readonly name: string; readonly condition: StoredExpression }[];
  readonly bucketOf: BucketFunction | null;

  /** With `isLoad`, for filling a rewritten table, there are no foreign keys, triggers or listeners. */
  constructor(
    readonly catalog: Catalog,
    readonly table: Table,
    isLoad = false,
  ) {
    const { definition, store } = table;
    this.defaults = definition.columns.map((_, position) => compileDefault(catalog, table, position));
    this.autoIncrements = identityCounters(table).filter(
      ({ position }) => definition.columns[position].identity?.autoIncrement,
    );
    this.uniqueKeys = definition.indexes
      .filter(({ unique }) => unique)
      .map((index) => ({ definition: index, index: store.index(index.id) }));
    this.hasPrimaryKey = definition.indexes[0]?.origin === 'primaryKey';
    this.notNullColumns = [...definition.columns.keys()].filter((position) => definition.columns[position].notNull);
    this.checks = definition.checks
      .map(({ name, sql }) => ({
        name,
        condition: compileStoredExpression(catalog, definition, parseExpression(sql), 'CHECK'),
      }))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    this.bucketOf = compileBucketFunction(catalog, definition);
    this.parents = isLoad ? [] : definition.foreignKeys.map((key) => new ForeignKey(catalog, table, key));
    this.children = isLoad
      ? []
      : referencesTo(catalog, table).map(({ child, foreignKey }) => new ForeignKey(catalog, child, foreignKey));
    this.triggers = isLoad ? [] : definition.triggers.map((trigger) => new Trigger(definition, trigger));
    const { persistent, listeners, criteria } = definition;
    const hasListeners = listeners.length > 0 && !isLoad;
    this.audience =
      persistent || hasListeners ? { store, isForDisk: persistent, table: hasListeners ? definition : null } : null;
    this.criteria = criteria
      ? compileStoredExpression(catalog, definition, parseExpression(criteria.sql), 'EVICTION BY CRITERIA')
      : null;
  }

  static of(catalog: Catalog, table: Table): TableRules {
    let byTable = rulesByCatalog.get(catalog);
    if (byTable === undefined) {
      byTable = new Map();
      rulesByCatalog.set(catalog, byTable);
    }
    let rules = byTable.get(table);
    if (rules === undefined) {
      rules = new TableRules(catalog, table);
      byTable.set(table, rules);
    }
    return rules;
  }

  /** Throws unless the row meets the NOT NULL and CHECK constraints. */
  check(context: ExecutionContext, row: Row): void {
    const { definition } = this.table;
    for (const column of this.notNullColumns) {
      if (row[column] === null) throw notNullViolation(context.values, definition, column, row);
    }
    for (const { name, condition } of this.checks) {
      if (condition.evaluate(context, row) === false) throw checkViolation(context.values, definition, name, row);
    }
  }

  /** Checks a row of the declared columns and fills in the hidden ones. `old` is the stored row that it replaces. */
  complete(context: ExecutionContext, row: Row, old: Row | null): void {
    this.check(context, row);
    for (const counter of this.autoIncrements)
      if (row[counter.position] !== null) counter.pass(row[counter.position] as Int64);
    const { counters, expiry, layout } = this.table.store;
    const rowId = this.defaults.length;
    if (!this.hasPrimaryKey) row[rowId] = old === null ? counters.nextRowId++ : old[rowId];
    expiry?.stamp(row);
    if (this.bucketOf !== null) row[layout.columns.length - 1] = this.bucketOf(context, row);
  }
}
