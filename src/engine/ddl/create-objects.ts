// The CREATE statements for everything but tables and listeners.
import { SqlError } from '../../sql/sql-error.js';
import { printExpression, printStatement } from '../../sql/syntax/print.js';
import type {
  CreateIndex,
  CreateRoutine,
  CreateSchema,
  CreateTrigger,
  CreateView,
} from '../../sql/syntax/tree/schema-object.js';
import { sameType } from '../../sql/types/type-name.js';
import { canonicalSchema, type SchemaObject, SYSTEM_SCHEMAS } from '../catalog/catalog.js';
import { columnPosition } from '../catalog/column-position.js';
import type {
  Dependency,
  IndexDefinition,
  RoutineDefinition,
  TriggerDefinition,
  ViewDefinition,
} from '../catalog/definitions.js';
import { isSameObject } from '../catalog/references.js';
import { warnIgnored } from '../execution/notices.js';
import { awaited, type Task } from '../execution/task.js';
import { describeView } from '../query/describe-view.js';
import { loadImplementation, routineOf } from '../routines/module-routine.js';
import { Trigger } from '../writes/trigger.js';
import type { CatalogChange } from './catalog-change.js';
import { isRelationName, relationExists } from './object-names.js';
import { redefineTable } from './table-install.js';
import { indexName, keyPositions } from './table-parts.js';

export function createSchema(
  change: CatalogChange,
  { name: { name, position }, ifNotExists, ignored }: CreateSchema,
): void {
  if (change.catalog.schemas.has(canonicalSchema(name)) || SYSTEM_SCHEMAS.has(name)) {
    change.skipOrThrow(ifNotExists, new SqlError('42P06', `schema "${name}" already exists`, { position }));
    return;
  }
  warnIgnored(change, ignored);
  change.catalog = change.catalog.withSchema(name, true);
}

export function* createIndex(change: CatalogChange, statement: CreateIndex): Task {
  const table = change.catalog.table(statement.table, change.searchPath);
  const { definition } = table;
  const given = statement.name;
  if (given?.schema !== undefined && canonicalSchema(given.schema) !== definition.schema) {
    throw new SqlError('42P17', 'an index must be in the schema of its table', { position: given.position });
  }
  if (given !== undefined && isRelationName(change.catalog, { schema: definition.schema, name: given.name })) {
    change.skipOrThrow(statement.ifNotExists, relationExists(given.name, given.position));
    return;
  }
  const names = statement.columns.map(({ column }) => column);
  const index: IndexDefinition = {
    id: change.newId(),
    objectId: change.newId(),
    name: indexName(
      change,
      definition,
      given?.name,
      names.map(({ name }) => name),
      'idx',
    ),
    columns: keyPositions(definition, names, true).map((column, i) => ({
      column,
      descending: statement.columns[i].descending,
    })),
    unique: statement.unique,
    origin: 'index',
  };
  warnIgnored(change, statement.ignored);
  yield* redefineTable(change, change.claim(table), { ...definition, indexes: [...definition.indexes, index] });
}

function reaches(change: CatalogChange, dependencies: readonly Dependency[], view: SchemaObject): boolean {
  return dependencies.some((dependency) => {
    const relation = dependency.kind === 'relation' ? change.catalog.findRelation(dependency, []) : undefined;
    return (
      relation?.kind === 'view' &&
      (isSameObject(dependency, view) || reaches(change, relation.definition.dependencies, view))
    );
  });
}

function checkReplacement(change: CatalogChange, old: ViewDefinition, next: ViewDefinition): void {
  if (reaches(change, next.dependencies, old))
    throw new SqlError('42P17', `view "${old.name}" cannot depend on itself`);
  const changed = old.columns.find(
    ({ name, type }, i) => next.columns[i]?.name !== name || !sameType(next.columns[i].type, type),
  );
  if (changed === undefined) return;
  throw new SqlError('42P16', `cannot drop, rename or retype column "${changed.name}" of view "${old.name}"`, {
    hint: 'Drop the view, and create it again.',
  });
}

export function createView(change: CatalogChange, statement: CreateView): void {
  const place = change.placeOf(statement.name);
  const { position } = statement.name;
  const old = change.catalog.findRelation(place, []);
  if (isRelationName(change.catalog, place) && !(statement.orReplace && old?.kind === 'view')) {
    const notView = new SqlError('42809', `"${place.name}" is not a view`, { position });
    change.skipOrThrow(statement.ifNotExists, statement.orReplace ? notView : relationExists(place.name, position));
    return;
  }
  const { columns: results, sql, dependencies } = describeView(change.catalog, change.searchPath, statement.query);
  if (statement.columns.length > results.length) {
    throw new SqlError('42601', 'CREATE VIEW specifies more column names than columns', { position });
  }
  const replaced = old?.kind === 'view' ? old.definition : undefined;
  const columns = results.map(({ name, type }, i) => ({
    ...replaced?.columns[i],
    name: statement.columns[i]?.name ?? name,
    type,
  }));
  const repeated = columns.find(({ name }, i) => columns.findIndex((other) => other.name === name) < i);
  if (repeated !== undefined)
    throw new SqlError('42701', `column "${repeated.name}" specified more than once`, { position });
  const definition = { ...(replaced ?? { objectId: change.newId() }), ...place, columns, sql, dependencies };
  if (replaced !== undefined) checkReplacement(change, replaced, definition);
  change.catalog = change.catalog.withRelation({ kind: 'view', definition });
}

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

function signatureOf({ kind, parameters, returns }: RoutineDefinition): string {
  return JSON.stringify([kind, parameters.map(({ mode, type }) => [mode, type]), returns]);
}

export function* createRoutine(change: CatalogChange, statement: CreateRoutine): Task {
  const { returns, returnsNullOnNullInput, externalName, position } = statement;
  const place = change.placeOf(statement.name);
  const old = change.catalog.findRoutine(place, [])?.definition;
  const definition: RoutineDefinition = {
    ...(old ?? { objectId: change.newId() }),
    kind: statement.kind === 'createFunction' ? 'function' : 'procedure',
    ...place,
    parameters: statement.parameters.map(({ name, mode, type }, i) => ({ name: name ?? `column${i + 1}`, mode, type })),
    returns,
    returnsNullOnNullInput,
    externalName,
  };
  if (old !== undefined && !statement.orReplace) {
    change.skipOrThrow(
      statement.ifNotExists,
      new SqlError('42723', `${old.kind} "${old.name}" already exists`, { position }),
    );
    return;
  }
  if (old !== undefined && signatureOf(old) !== signatureOf(definition)) {
    throw new SqlError('42P13', `cannot change the parameters or result of ${old.kind} "${old.name}"`, {
      hint: 'Drop it first.',
    });
  }
  const implementation = yield* awaited(loadImplementation(externalName, change.services.resolveModule));
  warnIgnored(change, statement.ignored);
  change.catalog = change.catalog.withRoutine(place, routineOf(definition, implementation));
}
