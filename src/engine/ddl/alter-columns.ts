// The forms of ALTER TABLE that change which columns a table has, or what it and they are called.
import { notSupported, SqlError } from '../../sql/sql-error.js';
import type { Expression } from '../../sql/syntax/tree/expression.js';
import type { AddColumn, AlterAction } from '../../sql/syntax/tree/table.js';
import { partitionColumns } from '../catalog/bucket-rule.js';
import { columnPosition } from '../catalog/column-position.js';
import type { Distribution, Partitioning, TableDefinition } from '../catalog/definitions.js';
import { isSameObject, referencesTo } from '../catalog/references.js';
import type { Table } from '../catalog/relation.js';
import type { Task } from '../execution/task.js';
import { ForeignKey } from '../writes/foreign-key.js';
import { checkParentOf } from '../writes/foreign-key-checks.js';
import { compileStoredExpression } from '../writes/stored-expression.js';
import type { CatalogChange } from './catalog-change.js';
import { dropStrandedKeys, dropViews, requireCascade, viewsUsing } from './dependents.js';
import { isRelationName, relationExists } from './object-names.js';
import { adaptView, renameInExpression, renameInTrigger, usesColumn } from './stored-sql.js';
import { forEachCurrentRow, redefineTable } from './table-install.js';
import {
  checkColumnType,
  checkIdentityType,
  checkReferenceTypes,
  keyPositions,
  withColumn,
  withConstraints,
} from './table-parts.js';

type Action<Kind extends AlterAction['kind']> = AlterAction & { readonly kind: Kind };

function adaptViews(
  change: CatalogChange,
  before: TableDefinition,
  after: TableDefinition,
  oldPositions: readonly number[],
): void {
  for (const view of viewsUsing(change.catalog, 'relation', before)) {
    change.catalog = change.catalog.withRelation({
      ...view,
      definition: adaptView(view.definition, before, after, oldPositions),
    });
  }
}

function mapPartitioning(distribution: Distribution, map: (by: Partitioning) => Partitioning): Distribution {
  return distribution.kind === 'replicated' ? distribution : { ...distribution, by: map(distribution.by) };
}

function refusePartitionColumn({ distribution, columns, name }: TableDefinition, column: number, verb: string): void {
  if (distribution.kind === 'replicated') return;
  const { by } = distribution;
  const used =
    by.kind === 'expression' ? usesColumn(by.sql, columns[column].name) : partitionColumns(by).includes(column);
  if (used)
    throw new SqlError(
      '42P16',
      `cannot ${verb} column "${columns[column].name}": table "${name}" is partitioned by it`,
    );
}

export function* addColumn(change: CatalogChange, table: Table, { column, constraints, ifNotExists }: AddColumn): Task {
  const before = table.definition;
  if (before.columns.some(({ name }) => name === column.name)) {
    const message = `column "${column.name}" of relation "${before.name}" already exists`;
    change.skipOrThrow(ifNotExists, new SqlError('42701', message, { position: column.position }));
    return;
  }
  const after = withConstraints(change, withColumn(change, before, column), constraints);
  const width = before.columns.length;
  const oldPositions = [...before.columns.keys(), -1];
  yield* redefineTable(change, table, after, {
    oldPositions,
    convert: (rules) => (execution, old) => [...old.slice(0, width), rules.defaults[width](execution)],
  });
  adaptViews(change, before, after, oldPositions);
}

function withoutColumn(table: TableDefinition, dropped: number): TableDefinition {
  const { name } = table.columns[dropped];
  const shift = (column: number): number => (column > dropped ? column - 1 : column);
  return {
    ...table,
    columns: table.columns.toSpliced(dropped, 1),
    indexes: table.indexes
      .filter(({ columns }) => columns.every(({ column }) => column !== dropped))
      .map((index) => ({ ...index, columns: index.columns.map((part) => ({ ...part, column: shift(part.column) })) })),
    checks: table.checks.filter(({ sql }) => !usesColumn(sql, name)),
    foreignKeys: table.foreignKeys
      .filter(({ columns }) => !columns.includes(dropped))
      .map((key) => ({ ...key, columns: key.columns.map(shift) })),
    triggers: table.triggers.filter(({ columns }) => !columns.includes(name)),
    distribution: mapPartitioning(table.distribution, (by) => {
      if (by.kind === 'hash') return { ...by, columns: by.columns.map(shift) };
      return by.kind === 'range' || by.kind === 'list' ? { ...by, column: shift(by.column) } : by;
    }),
  };
}

/** The column's own indexes and constraints go with it, as in PostgreSQL. */
export function* dropColumn(
  change: CatalogChange,
  table: Table,
  { column, ifExists, cascade }: Action<'dropColumn'>,
): Task {
  const before = table.definition;
  if (ifExists && !before.columns.some(({ name }) => name === column.name)) {
    change.skipOrThrow(
      true,
      new SqlError('00000', `column "${column.name}" of relation "${before.name}" does not exist`),
    );
    return;
  }
  const dropped = columnPosition(before, column);
  if (before.columns.length === 1) throw notSupported("dropping a table's only column", { position: column.position });
  refusePartitionColumn(before, dropped, 'drop');
  if (before.criteria !== undefined && usesColumn(before.criteria.sql, column.name)) {
    throw new SqlError('2BP01', `cannot drop column "${column.name}": EVICTION BY CRITERIA uses it`);
  }
  const removal = { action: `drop column ${column.name} of table ${before.name}`, cascade };
  for (const { name, columns } of before.triggers) {
    if (columns.includes(column.name)) requireCascade(change, removal, `trigger ${name}`);
  }
  dropViews(change, viewsUsing(change.catalog, 'relation', before, column.name), removal);
  const after = yield* dropStrandedKeys(change, table, withoutColumn(before, dropped), removal);
  const oldPositions = [...before.columns.keys()].toSpliced(dropped, 1);
  yield* redefineTable(change, table, after, {
    oldPositions,
    convert: () => (_, old) => oldPositions.map((i) => old[i]),
  });
  adaptViews(change, before, after, oldPositions);
}

export function* setColumnType(
  change: CatalogChange,
  table: Table,
  { column, type, using, position }: Action<'setType'>,
): Task {
  const before = table.definition;
  const changed = columnPosition(before, column);
  checkColumnType(column.name, type, position);
  refusePartitionColumn(before, changed, 'alter the type of');
  const [view] = viewsUsing(change.catalog, 'relation', before, column.name);
  if (view !== undefined)
    throw notSupported(`altering the type of a column that view ${view.definition.name} uses`, { position });
  const target = { ...before.columns[changed], type };
  if (target.identity !== undefined) checkIdentityType(column.name, type, position);
  const after = { ...before, columns: before.columns.with(changed, target) };
  if (after.indexes.some(({ columns }) => columns.some((part) => part.column === changed)))
    keyPositions(after, [column]);
  const source: Expression = using ?? { kind: 'column', name: column.name, position };
  const { evaluate } = compileStoredExpression(change.catalog, before, source, 'USING', target);
  const current = (name: { readonly schema: string; readonly name: string }): TableDefinition =>
    isSameObject(name, before) ? after : change.catalog.table(name).definition;
  const references = referencesTo(change.catalog, table);
  for (const { child, foreignKey } of [
    ...references,
    ...before.foreignKeys.map((key) => ({ child: table, foreignKey: key })),
  ]) {
    const parent = current(foreignKey.parent);
    for (const [i, name] of foreignKey.parentColumns.entries()) {
      const childColumn = current(child.definition).columns[foreignKey.columns[i]];
      checkReferenceTypes(foreignKey.name, childColumn, parent.columns[columnPosition(parent, { name })]);
    }
  }
  const width = before.columns.length;
  yield* redefineTable(change, table, after, {
    oldPositions: [...before.columns.keys()],
    convert: () => (execution, old) => old.slice(0, width).with(changed, evaluate(execution, old)),
  });
  // The conversion may have changed the keys that children refer to.
  for (const { child, foreignKey } of references.filter((each) =>
    each.foreignKey.parentColumns.includes(column.name),
  )) {
    const key = new ForeignKey(change.catalog, change.catalog.table(child.definition), foreignKey);
    yield* forEachCurrentRow(change, key.child.table, (row) => checkParentOf(change.execution, key, row));
  }
}

/** Gives a table or one of its columns a new name, in everything that refers to them. */
export function rename(change: CatalogChange, table: Table, action: Action<'renameColumn' | 'renameTable'>): string {
  const before = table.definition;
  const { name: to, position } = action.to;
  const from = action.kind === 'renameColumn' ? before.columns[columnPosition(before, action.column)].name : null;
  if (from === null && isRelationName(change.catalog, { schema: before.schema, name: to }))
    throw relationExists(to, position);
  if (from !== null && before.columns.some(({ name }) => name === to)) {
    throw new SqlError('42701', `column "${to}" of relation "${before.name}" already exists`, { position });
  }
  const newColumn = (name: string): string => (name === from ? to : name);
  const place = { schema: before.schema, name: from === null ? to : before.name };
  const after: TableDefinition = {
    ...before,
    ...place,
    columns: before.columns.map((column) => ({ ...column, name: newColumn(column.name) })),
    checks: before.checks.map((check) => ({ ...check, sql: renameInExpression(check.sql, newColumn) })),
    criteria: before.criteria && { ...before.criteria, sql: renameInExpression(before.criteria.sql, newColumn) },
    triggers: before.triggers.map((trigger) => renameInTrigger(trigger, newColumn)),
    distribution: mapPartitioning(before.distribution, (by) =>
      by.kind === 'expression' ? { ...by, sql: renameInExpression(by.sql, newColumn) } : by,
    ),
  };
  change.catalog = change.catalog.withoutRelation(table).withRelation({ ...table, definition: after });
  for (const other of change.catalog.tables()) {
    const { foreignKeys, distribution } = other.definition;
    const parent = distribution.kind === 'partitioned' ? distribution.colocatedWith : undefined;
    const isColocated = parent !== undefined && isSameObject(parent, before);
    if (!isColocated && !foreignKeys.some((key) => isSameObject(key.parent, before))) continue;
    const definition = {
      ...other.definition,
      foreignKeys: foreignKeys.map((key) =>
        isSameObject(key.parent, before)
          ? { ...key, parent: place, parentColumns: key.parentColumns.map(newColumn) }
          : key,
      ),
      distribution: isColocated ? { ...distribution, colocatedWith: place } : distribution,
    };
    change.catalog = change.catalog.withRelation({ ...other, definition });
  }
  adaptViews(change, before, after, [...before.columns.keys()]);
  return place.name;
}

/** Copying the rows takes the new counter past every value that they have. */
export function* setAutoIncrement(
  change: CatalogChange,
  table: Table,
  { column, start, position }: Extract<AlterAction, { kind: 'setAutoIncrement' }>,
): Task {
  const { definition } = table;
  const place = columnPosition(definition, column);
  const { name, type, comment, identity: old } = definition.columns[place];
  checkIdentityType(name, type, position);
  const identity = { always: false, start, increment: old?.increment ?? '1', autoIncrement: true } as const;
  const columns = definition.columns.with(place, { name, type, comment, notNull: true, identity });
  const oldPositions = [...columns.keys()].with(place, -1);
  yield* redefineTable(
    change,
    table,
    { ...definition, columns },
    {
      oldPositions,
      convert: () => (_, row) => row.slice(0, columns.length),
    },
  );
}
