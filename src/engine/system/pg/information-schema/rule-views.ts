// The standard's views of constraints and triggers.
import { NAME, SCHEMA_NAME } from '../../../../sql/types/catalog-types.js';
import { INTEGER, TEXT } from '../../../../sql/types/sql-type.js';
import type { SystemTable } from '../../../catalog/relation.js';
import { type Columns, catalogRelation } from '../catalog-relation.js';
import type { CatalogView } from '../objects/catalog-view.js';
import { ACTION_WORDS } from '../objects/definition-text.js';
import type { PgConstraint, PgForeignKey, PgTable, PgTrigger } from '../objects/pg-objects.js';
import { nameColumns } from './standard-columns.js';

const CONSTRAINT_TYPES: Readonly<Record<PgConstraint['kind'], string>> = {
  primaryKey: 'PRIMARY KEY',
  unique: 'UNIQUE',
  check: 'CHECK',
  foreignKey: 'FOREIGN KEY',
};

interface ColumnUse {
  readonly constraint: PgConstraint;
  readonly table: PgTable;
  /** In the table. */
  readonly position: number;
  /** In the constraint, from 0. */
  readonly place: number;
}

const constraints = (view: CatalogView): readonly PgConstraint[] => view.objects.constraints.all;
const CONSTRAINT_NAME = nameColumns('constraint', (constraint: PgConstraint) => constraint);

function ownColumns(constraint: PgConstraint): ColumnUse[] {
  return constraint.columns.map((position, place) => ({ constraint, table: constraint.table, position, place }));
}

/** For a foreign key, those of its parent. */
function usedColumns(constraint: PgConstraint): ColumnUse[] {
  if (constraint.kind !== 'foreignKey') return ownColumns(constraint);
  return constraint.parentColumns.map((position, place) => ({
    constraint,
    table: constraint.index.table,
    position,
    place,
  }));
}

function placeInParentKey({ constraint, place }: ColumnUse): number | null {
  if (constraint.kind !== 'foreignKey') return null;
  return constraint.index.definition.columns.findIndex(({ column }) => column === constraint.parentColumns[place]) + 1;
}

const USING_CONSTRAINT = nameColumns('constraint', ({ constraint }: ColumnUse) => constraint);
const USED_COLUMN: Columns<ColumnUse> = {
  ...nameColumns('table', ({ table }: ColumnUse) => table),
  column_name: [NAME, ({ table, position }) => table.columns[position].name],
};

export const RULE_VIEWS: readonly SystemTable[] = [
  catalogRelation<PgConstraint>('information_schema.table_constraints', constraints, {
    ...CONSTRAINT_NAME,
    ...nameColumns('table', ({ table }: PgConstraint) => table),
    constraint_type: [TEXT, ({ kind }) => CONSTRAINT_TYPES[kind]],
    is_deferrable: [TEXT, 'NO'],
    initially_deferred: [TEXT, 'NO'],
    enforced: [TEXT, 'YES'],
    nulls_distinct: [TEXT, ({ kind }) => (kind === 'unique' ? 'YES' : null)],
  }),
  catalogRelation<ColumnUse>(
    'information_schema.key_column_usage',
    (view) =>
      constraints(view)
        .filter(({ kind }) => kind !== 'check')
        .flatMap(ownColumns),
    {
      ...USING_CONSTRAINT,
      ...USED_COLUMN,
      ordinal_position: [INTEGER, ({ place }) => place + 1],
      position_in_unique_constraint: [INTEGER, placeInParentKey],
    },
  ),
  catalogRelation('information_schema.constraint_column_usage', (view) => constraints(view).flatMap(usedColumns), {
    ...USED_COLUMN,
    ...USING_CONSTRAINT,
  }),
  catalogRelation<PgForeignKey>(
    'information_schema.referential_constraints',
    (view) => constraints(view).filter((each) => each.kind === 'foreignKey'),
    {
      ...CONSTRAINT_NAME,
      ...nameColumns('unique_constraint', ({ index }: PgForeignKey) => index),
      match_option: [TEXT, 'NONE'],
      update_rule: [TEXT, ({ definition }) => ACTION_WORDS[definition.onUpdate]],
      delete_rule: [TEXT, ({ definition }) => ACTION_WORDS[definition.onDelete]],
    },
  ),
  catalogRelation(
    'information_schema.check_constraints',
    (view) => constraints(view).filter((each) => each.kind === 'check'),
    {
      ...CONSTRAINT_NAME,
      check_clause: [TEXT, ({ sql }) => `((${sql}))`],
    },
  ),
  catalogRelation<PgTrigger>('information_schema.triggers', (view) => view.objects.triggers.all, {
    ...nameColumns('trigger', (trigger: PgTrigger) => trigger),
    event_manipulation: [TEXT, ({ definition }) => definition.event.toUpperCase()],
    event_object_catalog: [NAME, (_, view) => view.viewer.database],
    event_object_schema: [SCHEMA_NAME, ({ table }) => table.schema],
    event_object_table: [NAME, ({ table }) => table.name],
    action_condition: [TEXT, ({ definition }) => definition.whenSql],
    action_statement: [TEXT, ({ definition }) => definition.statementSql],
    action_orientation: [TEXT, ({ definition }) => (definition.forEachRow ? 'ROW' : 'STATEMENT')],
    action_timing: [TEXT, 'AFTER'],
    action_reference_old_row: [NAME, ({ definition }) => definition.oldAlias],
    action_reference_new_row: [NAME, ({ definition }) => definition.newAlias],
  }),
];
