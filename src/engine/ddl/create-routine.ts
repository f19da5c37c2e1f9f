import { SqlError } from '../../sql/sql-error.js';
import type { CreateRoutine } from '../../sql/syntax/tree/schema-object.js';
import type { RoutineDefinition } from '../catalog/definitions.js';
import { warnIgnored } from '../execution/notices.js';
import { awaited, type Task } from '../execution/task.js';
import { loadImplementation, routineOf } from '../routines/module-routine.js';
import type { CatalogChange } from './catalog-change.js';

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
