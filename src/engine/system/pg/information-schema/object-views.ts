// The standard's views of schemas, tables, columns and routines.
import { NAME, SCHEMA_NAME } from '../../../../sql/types/catalog-types.js';
import { INTEGER, type SqlType, TEXT } from '../../../../sql/types/sql-type.js';
import type { SystemTable } from '../../../catalog/relation.js';
import { catalogRelation, emptyRelation, OWNER_NAME } from '../catalog-relation.js';
import { attributesOf, type PgAttribute } from '../objects/attributes.js';
import type { CatalogView } from '../objects/catalog-view.js';
import { viewText } from '../objects/definition-text.js';
import type { PgClass, PgObject, PgProc, PgView } from '../objects/pg-objects.js';
import { nameColumns, nullColumns, typeColumns, udtColumns, yesOrNo } from './standard-columns.js';

function relations(view: CatalogView): PgClass[] {
  return view.listed(view.objects.classes).filter(({ kind }) => kind !== 'index');
}

const SCHEMATA = catalogRelation('information_schema.schemata', (view) => view.listed(view.objects.schemas), {
  catalog_name: [NAME, (_, view) => view.viewer.database],
  schema_name: [SCHEMA_NAME, ({ name }) => name],
  schema_owner: OWNER_NAME,
  ...nullColumns('default_character_set_catalog default_character_set_schema default_character_set_name sql_path'),
});

const TABLES = catalogRelation<PgClass>('information_schema.tables', relations, {
  ...nameColumns('table', (table: PgClass) => table),
  table_type: [TEXT, ({ kind }) => (kind === 'table' ? 'BASE TABLE' : 'VIEW')],
  ...nullColumns('self_referencing_column_name reference_generation'),
  ...nullColumns('user_defined_type_catalog user_defined_type_schema user_defined_type_name'),
  is_insertable_into: [TEXT, ({ kind }) => yesOrNo(kind === 'table')],
  is_typed: [TEXT, 'NO'],
  ...nullColumns('commit_action'),
});

const columnType = ({ column }: PgAttribute): SqlType => column.type;

const COLUMNS = catalogRelation<PgAttribute>('information_schema.columns', (view) => attributesOf(relations(view)), {
  ...nameColumns('table', ({ owner }: PgAttribute) => owner),
  column_name: [NAME, ({ column }) => column.name],
  ordinal_position: [INTEGER, ({ number }) => number],
  column_default: [TEXT, ({ column }) => column.defaultSql],
  is_nullable: [TEXT, ({ column }) => yesOrNo(!column.notNull && column.identity === undefined)],
  ...typeColumns(columnType),
  ...nullColumns('domain_catalog domain_schema domain_name'),
  ...udtColumns(columnType),
  ...nullColumns('scope_catalog scope_schema scope_name maximum_cardinality'),
  dtd_identifier: [NAME, ({ number }) => String(number)],
  is_self_referencing: [TEXT, 'NO'],
  is_identity: [TEXT, ({ column }) => yesOrNo(column.identity !== undefined)],
  identity_generation: [TEXT, ({ column: { identity } }) => identity && (identity.always ? 'ALWAYS' : 'BY DEFAULT')],
  identity_start: [TEXT, ({ column }) => column.identity?.start],
  identity_increment: [TEXT, ({ column }) => column.identity?.increment],
  ...nullColumns('identity_maximum identity_minimum'),
  identity_cycle: [TEXT, 'NO'],
  is_generated: [TEXT, 'NEVER'],
  ...nullColumns('generation_expression'),
  is_updatable: [TEXT, ({ owner }) => yesOrNo(owner.kind === 'table')],
});

const VIEWS = catalogRelation<PgView>(
  'information_schema.views',
  (view) => relations(view).filter((each) => each.kind === 'view'),
  {
    ...nameColumns('table', (view: PgView) => view),
    view_definition: [TEXT, viewText],
    check_option: [TEXT, 'NONE'],
    is_updatable: [TEXT, 'NO'],
    is_insertable_into: [TEXT, 'NO'],
  },
);

const routines = (view: CatalogView): PgProc[] =>
  view.listed(view.objects.procs).filter(({ schema }) => schema !== 'pg_catalog');
const specificName = ({ schema, name, oid }: PgProc): PgObject => ({ schema, name: `${name}_${oid}`, oid });

const ROUTINES = catalogRelation<PgProc>('information_schema.routines', routines, {
  ...nameColumns('specific', specificName),
  ...nameColumns('routine', (proc: PgProc) => proc),
  routine_type: [TEXT, ({ definition }) => definition.kind.toUpperCase()],
  ...typeColumns(({ definition }: PgProc) => definition.returns),
  routine_body: [TEXT, 'EXTERNAL'],
  routine_definition: [TEXT, null],
  external_name: [TEXT, ({ definition }) => definition.externalName],
  external_language: [TEXT, 'JAVASCRIPT'],
  is_deterministic: [TEXT, 'NO'],
  is_null_call: [TEXT, ({ definition }) => definition.returns && yesOrNo(definition.returnsNullOnNullInput)],
  security_type: [TEXT, 'INVOKER'],
});

type Parameter = PgProc['definition']['parameters'][number] & { readonly proc: PgProc; readonly number: number };

function parameters(view: CatalogView): Parameter[] {
  return routines(view).flatMap((proc) =>
    proc.definition.parameters.map((each, at) => ({ ...each, proc, number: at + 1 })),
  );
}

const PARAMETERS = catalogRelation<Parameter>('information_schema.parameters', parameters, {
  ...nameColumns('specific', ({ proc }: Parameter) => specificName(proc)),
  ordinal_position: [INTEGER, ({ number }) => number],
  parameter_mode: [TEXT, ({ mode }) => mode.toUpperCase()],
  parameter_name: [NAME, ({ name }) => name],
  ...typeColumns(({ type }: Parameter) => type),
  ...udtColumns(({ type }: Parameter) => type),
});

const SEQUENCES = emptyRelation('information_schema.sequences', {
  sequence_catalog: NAME,
  sequence_schema: SCHEMA_NAME,
  sequence_name: NAME,
  'data_type start_value minimum_value maximum_value increment cycle_option': TEXT,
});

export const OBJECT_VIEWS: readonly SystemTable[] = [SCHEMATA, TABLES, COLUMNS, VIEWS, ROUTINES, PARAMETERS, SEQUENCES];
