import type { ForeignKeyConstraint } from '../syntax/tree/table.js';
import type { SqlType } from '../types/sql-type.js';

export interface ObjectName {
  readonly schema?: string;
  readonly name: string;
}

export interface ColumnShape {
  readonly name: string;
  readonly type: SqlType;
  readonly identity?: object;
}

/** A table, or a view, which has no keys. */
export interface TableShape {
  readonly columns: readonly ColumnShape[];
  /** Empty if there is none. */
  readonly primaryKey: readonly string[];
  /** The primary key is among them. */
  readonly uniqueKeys: readonly (readonly string[])[];
  readonly constraintNames: readonly string[];
  /** The value that its identity column would give next. */
  readonly nextIdentity?: bigint;
}

export interface ForeignKey {
  readonly child: ObjectName;
  readonly constraint: ForeignKeyConstraint;
}

/** What a translation may ask about the database that the statement will run on. */
export interface SchemaView {
  /** Where a table goes if its name has no schema. */
  readonly currentSchema: string;
  table(name: ObjectName): TableShape | undefined;
  /** The foreign keys of other tables that refer to this one. */
  keysTo(name: ObjectName): ForeignKey[];
  hasRoutine(name: ObjectName): boolean;
  hasSchema(name: string): boolean;
  /** Undefined if the grid has no such setting. */
  setting(name: string): string | undefined;
}

/** For a tree that is translated away from any server. */
export const UNKNOWN_SCHEMA: SchemaView = {
  currentSchema: 'app',
  table: () => undefined,
  keysTo: () => [],
  hasRoutine: () => true,
  hasSchema: () => true,
  setting: () => undefined,
};
