import type { Notice } from '../../sql/sql-error.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import type { Row, Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { Access } from '../access/access.js';
import type { RowStream } from '../execution/task.js';
import type { Catalog } from './catalog.js';
import type { RoutineDefinition, TableDefinition, ViewDefinition } from './definitions.js';

export interface Table {
  readonly kind: 'table';
  readonly definition: TableDefinition;
  /** Shared by the table's successive definitions, until DDL rewrites its rows. */
  readonly store: TableStore;
}

export interface View {
  readonly kind: 'view';
  readonly definition: ViewDefinition;
}

/** A statement's `ValueContext`, with the catalog as its transaction sees it. */
export interface CatalogContext extends ValueContext {
  readonly catalog: Catalog;
  readonly access: Access;
  notice(notice: Notice): void;
}

export interface SystemTable {
  readonly kind: 'system';
  readonly definition: {
    readonly schema: string;
    readonly name: string;
    readonly columns: readonly { readonly name: string; readonly type: SqlType }[];
  };
  /** A table of `sys` without this is for ADMIN users. One with it leaves out the rows that its reader may not see. */
  readonly isForEveryone?: boolean;
  /** The rows as they are at the call. Pass the statement's `values`. */
  rows(context: CatalogContext): readonly Row[] | RowStream;
}

export type Relation = Table | View | SystemTable;

/** A function or procedure from a user's module. */
export interface Routine {
  readonly definition: RoutineDefinition;
  /** The module's export. It throws a `SqlError` if the module could not be loaded. */
  readonly implementation: (...args: unknown[]) => unknown;
  /** For a function: takes values of its parameters' types, NULLs too, and returns one of its result type. */
  call(context: ValueContext, values: readonly Value[]): Value;
}
