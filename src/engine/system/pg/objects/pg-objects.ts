// The grid's objects in the shapes that PostgreSQL's catalog gives them.
import type { SqlType } from '../../../../sql/types/sql-type.js';
import type { SchemaObject } from '../../../catalog/catalog.js';
import type {
  ColumnDefinition,
  ForeignKeyDefinition,
  IndexDefinition,
  RoutineDefinition,
  TriggerDefinition,
} from '../../../catalog/definitions.js';
import type { SystemTable, Table, View } from '../../../catalog/relation.js';

export interface PgObject extends SchemaObject {
  readonly oid: number;
  readonly comment?: string;
}

export type PgColumn = Pick<ColumnDefinition, 'name' | 'type'> & Partial<ColumnDefinition>;

interface ClassBase extends PgObject {
  readonly columns: readonly PgColumn[];
}

export interface PgTable extends ClassBase {
  readonly kind: 'table';
  readonly relation: Table;
}

export interface PgView extends ClassBase {
  readonly kind: 'view';
  readonly relation: View;
}

export interface PgIndex extends ClassBase {
  readonly kind: 'index';
  readonly table: PgTable;
  readonly definition: IndexDefinition;
}

/** A row of pg_class. */
export type PgClass =
  PgTable | PgView | PgIndex | (ClassBase & { readonly kind: 'system'; readonly relation: SystemTable });

interface ConstraintBase extends PgObject {
  readonly table: PgTable;
  /** Positions in the table, from 0. */
  readonly columns: readonly number[];
}

export interface PgForeignKey extends ConstraintBase {
  readonly kind: 'foreignKey';
  readonly definition: ForeignKeyDefinition;
  /** The parent's index that the key refers to. */
  readonly index: PgIndex;
  readonly parentColumns: readonly number[];
}

export type PgConstraint =
  | (ConstraintBase & { readonly kind: 'primaryKey' | 'unique'; readonly index: PgIndex })
  | (ConstraintBase & { readonly kind: 'check'; readonly sql: string })
  | PgForeignKey;

export interface PgTrigger extends PgObject {
  readonly table: PgTable;
  readonly definition: TriggerDefinition;
}

export interface PgProc extends PgObject {
  readonly definition: Omit<RoutineDefinition, 'objectId' | 'schema' | 'name'>;
}

/** A row of pg_type. */
export interface PgType extends PgObject {
  readonly type: SqlType;
  readonly sizeBytes: number;
  readonly arrayOid: number;
  /** How the names of its input and output functions start. */
  readonly functionPrefix: string;
}
