// Constraints and triggers.
import { INT2VECTOR, NAME, OID, ONE_CHAR } from '../../../../sql/types/catalog-types.js';
import { BOOLEAN, INTEGER, SMALLINT, TEXT } from '../../../../sql/types/sql-type.js';
import type { Value } from '../../../../sql/types/value.js';
import { columnPosition } from '../../../catalog/column-position.js';
import type { ReferentialAction } from '../../../catalog/definitions.js';
import type { SystemTable } from '../../../catalog/relation.js';
import { catalogRelation, OIDS, SMALLINTS, schemaOid } from '../catalog-relation.js';
import type { PgConstraint, PgForeignKey } from '../objects/pg-objects.js';

const CONSTRAINT_CODES: Readonly<Record<PgConstraint['kind'], string>> = {
  primaryKey: 'p',
  unique: 'u',
  check: 'c',
  foreignKey: 'f',
};
const ACTION_CODES: Readonly<Record<ReferentialAction, string>> = {
  noAction: 'a',
  restrict: 'r',
  cascade: 'c',
  setNull: 'n',
  setDefault: 'd',
};
/** The bits of `tgtype`. */
const TRIGGER_BITS = { row: 1, insert: 4, delete: 8, update: 16 } as const;

function ofForeignKey(read: (key: PgForeignKey) => Value, otherwise: Value): (constraint: PgConstraint) => Value {
  return (constraint) => (constraint.kind === 'foreignKey' ? read(constraint) : otherwise);
}

function numbersOf(positions: readonly number[]): number[] | null {
  return positions.length === 0 ? null : positions.map((position) => position + 1);
}

const PG_CONSTRAINT = catalogRelation('pg_catalog.pg_constraint', (view) => view.objects.constraints.all, {
  oid: [OID, ({ oid }) => oid],
  conname: [NAME, ({ name }) => name],
  connamespace: [OID, schemaOid],
  contype: [ONE_CHAR, ({ kind }) => CONSTRAINT_CODES[kind]],
  condeferrable: [BOOLEAN, false],
  condeferred: [BOOLEAN, false],
  convalidated: [BOOLEAN, true],
  conrelid: [OID, ({ table }) => table.oid],
  contypid: [OID, 0],
  conindid: [OID, (each) => (each.kind === 'check' ? 0 : each.index.oid)],
  conparentid: [OID, 0],
  confrelid: [OID, ofForeignKey(({ index }) => index.table.oid, 0)],
  confupdtype: [ONE_CHAR, ofForeignKey(({ definition }) => ACTION_CODES[definition.onUpdate], ' ')],
  confdeltype: [ONE_CHAR, ofForeignKey(({ definition }) => ACTION_CODES[definition.onDelete], ' ')],
  confmatchtype: [ONE_CHAR, ofForeignKey(() => 's', ' ')],
  conislocal: [BOOLEAN, true],
  coninhcount: [INTEGER, 0],
  connoinherit: [BOOLEAN, ({ kind }) => kind !== 'check'],
  conkey: [SMALLINTS, ({ columns }) => numbersOf(columns)],
  confkey: [SMALLINTS, ofForeignKey(({ parentColumns }) => numbersOf(parentColumns), null)],
  confdelsetcols: [SMALLINTS, null],
  conexclop: [OIDS, null],
  conbin: [TEXT, (each) => (each.kind === 'check' ? each.sql : null)],
});

const PG_TRIGGER = catalogRelation('pg_catalog.pg_trigger', (view) => view.objects.triggers.all, {
  oid: [OID, ({ oid }) => oid],
  tgrelid: [OID, ({ table }) => table.oid],
  tgparentid: [OID, 0],
  tgname: [NAME, ({ name }) => name],
  tgfoid: [OID, 0],
  tgtype: [
    SMALLINT,
    ({ definition: { event, forEachRow } }) => TRIGGER_BITS[event] + (forEachRow ? TRIGGER_BITS.row : 0),
  ],
  tgenabled: [ONE_CHAR, 'O'],
  tgisinternal: [BOOLEAN, false],
  tgconstrrelid: [OID, 0],
  tgconstrindid: [OID, 0],
  tgconstraint: [OID, 0],
  tgdeferrable: [BOOLEAN, false],
  tginitdeferred: [BOOLEAN, false],
  tgnargs: [SMALLINT, 0],
  tgattr: [
    INT2VECTOR,
    ({ table, definition }) => definition.columns.map((name) => columnPosition(table, { name }) + 1),
  ],
  tgqual: [TEXT, ({ definition }) => definition.whenSql],
});

export const RULE_RELATIONS: readonly SystemTable[] = [PG_CONSTRAINT, PG_TRIGGER];
