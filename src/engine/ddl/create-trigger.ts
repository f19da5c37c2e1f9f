import { SqlError } from '../../sql/sql-error.js';
import { printExpression, printStatement } from '../../sql/syntax/print.js';
import type { CreateTrigger } from '../../sql/syntax/tree/schema-object.js';
import { columnPosition } from '../catalog/column-position.js';
import type { TriggerDefinition } from '../catalog/definitions.js';
import { Trigger } from '../writes/trigger.js';
import type { CatalogChange } from './catalog-change.js';

/** A trigger is in the schema of its table, where its name must be unique. */
export function createTrigger(change: CatalogChange, statement: CreateTrigger): void {
  const { name, position } = statement.name;
  const table = change.catalog.table(statement.table, change.searchPath);
  const { definition } = table;
  const siblings = change.catalog.tables().filter((other) => other.definition.schema === definition.schema);
  if (siblings.some((other) => other.definition.triggers.some((trigger) => trigger.name === name))) {
    change.skipOrThrow(statement.ifNotExists, new SqlError('42710', `trigger "${name}" already exists`, { position }));
    return;
  }
  const { event, forEachRow, oldAlias, newAlias, when, body } = statement;
  const trigger: TriggerDefinition = {
    objectId: change.newId(),
    name,
    event,
    columns: statement.columns.map((column) => definition.columns[columnPosition(definition, column)].name),
    forEachRow,
    oldAlias,
    newAlias,
    whenSql: when && printExpression(when),
    statementSql: printStatement(body),
    searchPath: change.searchPath,
  };
  try {
    new Trigger(definition, trigger).compile(change.execution.scope, change.catalog);
  } catch (error) {
    // Its position is in the stored text, which the user has not seen.
    throw error instanceof SqlError
      ? new SqlError(error.code, error.message, { ...error.details, position: body.position })
      : error;
  }
  change.catalog = change.catalog.withRelation({
    ...change.claim(table),
    definition: { ...definition, triggers: [...definition.triggers, trigger] },
  });
}
