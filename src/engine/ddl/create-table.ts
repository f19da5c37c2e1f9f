import { SqlError } from '../../sql/sql-error.js';
import type { Identifier } from '../../sql/syntax/tree/node.js';
import type { ColumnDeclaration, CreateTable } from '../../sql/syntax/tree/table.js';
import type { Insert } from '../../sql/syntax/tree/write.js';
import { TEXT } from '../../sql/types/sql-type.js';
import { withArchive } from '../archives/table-archive-ddl.js';
import type { TableDefinition } from '../catalog/definitions.js';
import { NO_BINDINGS } from '../execution/execution.js';
import { warnIgnored } from '../execution/notices.js';
import { DISCARD, openPlan, runPlan } from '../execution/run-plan.js';
import type { Task } from '../execution/task.js';
import type { CatalogChange } from './catalog-change.js';
import { distributionOf } from './distribution.js';
import { isRelationName, relationExists } from './object-names.js';
import { openTable } from './table-install.js';
import { withColumn, withConstraints, withForeignKeyIndexes } from './table-parts.js';
import { criteriaOf, policiesOf } from './table-policies.js';

export function listenerNames(change: CatalogChange, names: readonly Identifier[]): string[] {
  for (const { name, position } of names) {
    if (change.catalog.userListener(name) !== undefined) continue;
    throw new SqlError('42704', `listener "${name}" does not exist`, {
      position,
      hint: 'Use CREATE ASYNCEVENTLISTENER first.',
    });
  }
  return [...new Set(names.map(({ name }) => name))];
}

function columnsOf(change: CatalogChange, { as, columns, position }: CreateTable): readonly ColumnDeclaration[] {
  if (as === undefined) return columns;
  const results =
    change.execution.scope.plan({ searchPath: change.searchPath, statement: as.query, catalog: change.catalog })
      .columns ?? [];
  if (as.columns.length > results.length)
    throw new SqlError('42601', 'too many column names were specified', { position });
  return results.map(({ name, type }, i) => ({
    kind: 'columnDeclaration',
    name: as.columns[i]?.name ?? name,
    type: type.kind === 'unknown' || type.kind === 'text' ? TEXT : type,
    notNull: false,
    position,
  }));
}

export function* createTable(change: CatalogChange, statement: CreateTable): Task {
  const { clauses, as, position } = statement;
  const place = change.placeOf(statement.name);
  if (isRelationName(change.catalog, place)) {
    change.skipOrThrow(statement.ifNotExists, relationExists(place.name, statement.name.position));
    return;
  }
  let definition: TableDefinition = {
    id: change.newId(),
    objectId: change.newId(),
    ...place,
    columns: [],
    indexes: [],
    checks: [],
    foreignKeys: [],
    triggers: [],
    distribution: { kind: 'replicated' },
    serverGroups: [...new Set(clauses.serverGroups?.names.map(({ name }) => name))],
    ...policiesOf(change, clauses),
    listeners: listenerNames(change, clauses.listeners?.names ?? []),
  };
  for (const column of columnsOf(change, statement)) definition = withColumn(change, definition, column);
  if (clauses.evictionByCriteria !== undefined) {
    definition = { ...definition, criteria: criteriaOf(change, definition, clauses.evictionByCriteria) };
  }
  definition = withForeignKeyIndexes(change, withConstraints(change, definition, statement.constraints));
  definition = { ...definition, distribution: distributionOf(change, definition, clauses) };
  if (clauses.hdfsStore !== undefined) definition = withArchive(change, definition, clauses.hdfsStore);
  warnIgnored(change, [...clauses.ignored, ...(clauses.initialRows === undefined ? [] : [{ name: 'initsize' }])]);
  change.catalog = change.catalog.withRelation(openTable(change, definition));
  if (!as?.withData) return;

  const { execution } = change;
  const { scope, transaction } = execution;
  const table = { ...statement.name, ...place };
  const insert: Insert = { kind: 'insert', put: false, table, columns: [], source: as.query, returning: [], position };
  const bound = yield* openPlan(scope, transaction, (catalog) => ({
    plan: scope.plan({ searchPath: change.searchPath, statement: insert, catalog }),
    ...NO_BINDINGS,
  }));
  yield* runPlan(scope, transaction, bound, DISCARD, execution.depth + 1);
}
