import { SqlError } from '../../sql/sql-error.js';
import type { Identifier } from '../../sql/syntax/tree/node.js';
import type { AlterAction, AlterTable } from '../../sql/syntax/tree/table.js';
import { checkArchivedChange } from '../archives/table-archive-ddl.js';
import { displayName } from '../catalog/catalog.js';
import { columnPosition } from '../catalog/column-position.js';
import { type ColumnDefinition, primaryKeyColumns, type TableDefinition } from '../catalog/definitions.js';
import type { Table } from '../catalog/relation.js';
import type { Task } from '../execution/task.js';
import { addColumn, dropColumn, rename, setAutoIncrement, setColumnType } from './alter-columns.js';
import type { CatalogChange } from './catalog-change.js';
import { listenerNames } from './create-table.js';
import { dropBrokenTriggers, dropStrandedKeys } from './dependents.js';
import { isConstraintName } from './object-names.js';
import { redefineTable } from './table-install.js';
import { defaultSqlOf, withConstraints } from './table-parts.js';
import { memoryLimit, scheduleOf } from './table-policies.js';

function changeColumn(
  table: TableDefinition,
  name: Identifier,
  change: (column: ColumnDefinition) => ColumnDefinition,
): TableDefinition {
  const position = columnPosition(table, name);
  return { ...table, columns: table.columns.with(position, change(table.columns[position])) };
}

function* withoutConstraint(
  change: CatalogChange,
  table: Table,
  name: string,
  cascade: boolean,
): Task<TableDefinition> {
  const { definition } = table;
  const next = {
    ...definition,
    indexes: definition.indexes.filter((index) => index.name !== name || index.origin === 'index'),
    checks: definition.checks.filter((check) => check.name !== name),
    foreignKeys: definition.foreignKeys.filter((key) => key.name !== name),
  };
  return yield* dropStrandedKeys(change, table, next, {
    action: `drop constraint ${name} on table ${definition.name}`,
    cascade,
  });
}

function withEvictionSize(
  change: CatalogChange,
  table: TableDefinition,
  size: number,
  position: number,
): TableDefinition {
  const { eviction } = table;
  if (eviction === undefined || eviction.limit.kind === 'heapPercent') {
    throw new SqlError('42P16', `table "${table.name}" has no LRUCOUNT or LRUMEMSIZE limit to change`, { position });
  }
  const limit =
    eviction.limit.kind === 'rowCount'
      ? { ...eviction.limit, maxRows: size }
      : memoryLimit(change, size, table.maxPartBytes);
  return { ...table, eviction: { ...eviction, limit } };
}

type ColumnAction = 'addColumn' | 'dropColumn' | 'setType' | 'setAutoIncrement' | 'renameColumn' | 'renameTable';

/** The definition after an action that keeps the table's columns; null if the action is skipped. */
function* nextDefinition(
  change: CatalogChange,
  table: Table,
  action: Exclude<AlterAction, { kind: ColumnAction }>,
): Task<TableDefinition | null> {
  const { definition } = table;
  const { position } = action;
  switch (action.kind) {
    case 'addConstraint':
      return withConstraints(change, definition, [action.constraint]);
    case 'dropConstraint': {
      const { name } = action.name;
      if (isConstraintName(definition, name)) return yield* withoutConstraint(change, table, name, action.cascade);
      const message = `constraint "${name}" of relation "${definition.name}" does not exist`;
      change.skipOrThrow(action.ifExists, new SqlError('42704', message, { position }));
      return null;
    }
    case 'dropPrimaryKey':
      if (primaryKeyColumns(definition).length > 0) {
        return yield* withoutConstraint(change, table, definition.indexes[0].name, action.cascade);
      }
      throw new SqlError('42704', `table "${definition.name}" has no primary key`, { position });
    case 'setDefault':
      return changeColumn(definition, action.column, (column) => {
        const defaultSql = action.default && defaultSqlOf(change, definition, column, action.default);
        if (column.identity !== undefined) {
          const message = `column "${column.name}" of relation "${definition.name}" is no longer an identity column`;
          change.notice({ severity: 'NOTICE', code: '00000', message });
        }
        return { ...column, identity: undefined, defaultSql };
      });
    case 'setNotNull':
      if (!action.notNull && primaryKeyColumns(definition).includes(columnPosition(definition, action.column))) {
        throw new SqlError('42P16', `column "${action.column.name}" is in a primary key`, { position });
      }
      return changeColumn(definition, action.column, (column) => ({ ...column, notNull: action.notNull }));
    case 'setEvictionMaxSize':
      return withEvictionSize(change, definition, action.size, position);
    case 'setEvictionFrequency':
      if (definition.criteria?.schedule === undefined) {
        throw new SqlError('42P16', `table "${definition.name}" has no EVICTION FREQUENCY to change`, { position });
      }
      return {
        ...definition,
        criteria: { ...definition.criteria, schedule: scheduleOf(change, definition, action.frequency) },
      };
    case 'setListeners': {
      const owned = definition.listeners.filter((name) => change.catalog.userListener(name) === undefined);
      return { ...definition, listeners: [...owned, ...listenerNames(change, action.listeners)] };
    }
  }
}

export function* alterTable(change: CatalogChange, { name: written, ifExists, actions }: AlterTable): Task {
  if (ifExists && change.catalog.findRelation(written, change.searchPath) === undefined) {
    change.skipOrThrow(true, new SqlError('00000', `relation "${displayName(written)}" does not exist`));
    return;
  }
  const first = change.catalog.table(written, change.searchPath).definition;
  const { schema } = first;
  let { name } = first;
  for (const action of actions) {
    const table = change.claim(change.catalog.table({ schema, name }));
    switch (action.kind) {
      case 'addColumn':
        yield* addColumn(change, table, action);
        break;
      case 'dropColumn':
        yield* dropColumn(change, table, action);
        break;
      case 'setType':
        yield* setColumnType(change, table, action);
        break;
      case 'setAutoIncrement':
        yield* setAutoIncrement(change, table, action);
        break;
      case 'renameColumn':
      case 'renameTable':
        name = rename(change, table, action);
        break;
      default: {
        const next = yield* nextDefinition(change, table, action);
        if (next !== null) yield* redefineTable(change, table, next);
      }
    }
    checkArchivedChange(table.definition, change.catalog.table({ schema, name }).definition);
  }
  dropBrokenTriggers(change, {
    action: `alter table ${name}`,
    cascade: actions.some((action) => 'cascade' in action && action.cascade),
  });
}
