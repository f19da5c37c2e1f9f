// The functions that write an object, or what is said about it, as text.

import { type Definition, defineWithOptional } from '../../../../sql/functions/overload.js';
import { quoteName } from '../../../../sql/syntax/print.js';
import { NAME, OID, REGCLASS } from '../../../../sql/types/catalog-types.js';
import { BOOLEAN, INTEGER, TEXT } from '../../../../sql/types/sql-type.js';
import { columnPosition } from '../../../catalog/column-position.js';
import type { CatalogObjects, ObjectList } from '../objects/catalog-objects.js';
import type { CatalogView } from '../objects/catalog-view.js';
import {
  argumentsText,
  constraintText,
  indexText,
  routineText,
  triggerText,
  viewText,
} from '../objects/definition-text.js';
import { formatType, shownTypeName } from '../objects/format-type.js';
import type { PgClass, PgObject, PgProc } from '../objects/pg-objects.js';
import { defineLookUp } from './define-look-up.js';

const ONLY_FIRST_REQUIRED = { requiredCount: 1 };

function indexDefinition(view: CatalogView, oid: number, column = 0, pretty = false): string | undefined {
  const index = view.objects.classes.withOid(oid);
  if (index?.kind !== 'index') return undefined;
  if (column === 0) return indexText(view, index, pretty);
  const name = index.columns[column - 1]?.name;
  return name === undefined ? '' : quoteName(name);
}

function viewDefinition(view: CatalogView, oid: number): string | undefined {
  const found = view.objects.classes.withOid(oid);
  return found?.kind === 'view' ? viewText(found) : undefined;
}

function describing<T extends PgObject>(
  list: (objects: CatalogObjects) => ObjectList<T>,
  describe: (view: CatalogView, object: T, pretty?: boolean) => string | undefined,
): (view: CatalogView, oid: number, pretty?: boolean) => string | undefined {
  return (view, oid, pretty) => {
    const object = list(view.objects).withOid(oid);
    return object && describe(view, object, pretty);
  };
}

function ofRoutine(names: string, describe: (view: CatalogView, proc: PgProc) => string | undefined): Definition[] {
  return defineLookUp(
    names,
    [OID],
    TEXT,
    describing(({ procs }) => procs, describe),
  );
}

function description({ objects }: CatalogView, oid: number, catalogName?: string): string | undefined {
  const ofClass = (catalogName ?? 'pg_class') === 'pg_class' ? objects.classes.withOid(oid) : undefined;
  const ofProc = (catalogName ?? 'pg_proc') === 'pg_proc' ? objects.procs.withOid(oid) : undefined;
  return (ofClass ?? ofProc)?.comment;
}

/** There are no sequences, but tools ask this to learn whether a column numbers its rows. */
function serialSequence(view: CatalogView, tableName: string, name: string): string | undefined {
  const table = view.objects.classes.withOid(view.oidOf('regclass', tableName)) as PgClass;
  const { identity } = table.columns[columnPosition(table, { name })];
  return identity && view.qualifiedName({ ...table, name: `${table.name}_${name}_seq` });
}

function typeText(view: CatalogView, oid: number | null, modifier: number | null): string | null {
  if (oid === null) return null;
  return oid === 0 ? '-' : (formatType(view.objects.types, oid, modifier) ?? '???');
}

export const DEFINITION_FUNCTIONS: readonly Definition[] = [
  ...defineLookUp('format_type', [OID, INTEGER], TEXT, typeText, { strict: false }),
  ...defineLookUp('pg_get_indexdef', [OID, INTEGER, BOOLEAN], TEXT, indexDefinition, ONLY_FIRST_REQUIRED),
  ...defineLookUp(
    'pg_get_constraintdef',
    [OID, BOOLEAN],
    TEXT,
    describing(({ constraints }) => constraints, constraintText),
    ONLY_FIRST_REQUIRED,
  ),
  ...defineLookUp(
    'pg_get_triggerdef',
    [OID, BOOLEAN],
    TEXT,
    describing(({ triggers }) => triggers, triggerText),
    ONLY_FIRST_REQUIRED,
  ),
  ...defineLookUp('pg_get_viewdef', [REGCLASS, BOOLEAN], TEXT, viewDefinition, ONLY_FIRST_REQUIRED),
  // The catalog holds expressions as SQL already.
  ...defineWithOptional('pg_get_expr', [TEXT, OID, BOOLEAN], 2, TEXT, (sql: string) => sql),
  ...ofRoutine('pg_get_functiondef', routineText),
  ...ofRoutine('pg_get_function_arguments pg_get_function_identity_arguments', (_, proc) => argumentsText(proc)),
  ...ofRoutine('pg_get_function_result', (_, { definition: { returns } }) => returns && shownTypeName(returns)),
  ...defineLookUp('pg_get_serial_sequence', [TEXT, TEXT], TEXT, serialSequence),
  ...defineLookUp(
    'pg_get_userbyid',
    [OID],
    NAME,
    (view, oid: number) => view.roles.find((role) => role.oid === oid)?.name ?? `unknown (OID=${oid})`,
  ),
  ...defineLookUp('obj_description shobj_description', [OID, NAME], TEXT, description, ONLY_FIRST_REQUIRED),
  ...defineLookUp(
    'col_description',
    [OID, INTEGER],
    TEXT,
    (view, oid: number, number: number) => view.objects.classes.withOid(oid)?.columns[number - 1]?.comment,
  ),
  // No object is of a kind that these describe.
  ...defineWithOptional(
    'pg_get_ruledef pg_get_partkeydef pg_get_function_sqlbody pg_get_statisticsobjdef_columns',
    [OID, BOOLEAN],
    1,
    TEXT,
    () => null,
  ),
];
