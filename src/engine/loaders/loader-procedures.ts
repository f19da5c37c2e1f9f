import { SqlError } from '../../sql/sql-error.js';
import { INTEGER, type SqlType, TEXT } from '../../sql/types/sql-type.js';
import type { Row } from '../../sql/types/value.js';
import { type LoaderDefinition, primaryKeyColumns } from '../catalog/definitions.js';
import type { Table } from '../catalog/relation.js';
import { type CatalogChange, changeCatalog } from '../ddl/catalog-change.js';
import { redefineTable } from '../ddl/table-install.js';
import type { Execution } from '../execution/execution.js';
import { warn } from '../execution/notices.js';
import type { Task } from '../execution/task.js';

const DEFAULT_TIMEOUT_MS = 10_000;

/** A procedure whose first two arguments name a table. `parameters` and `values` are those after them. */
interface LoaderProcedure {
  readonly name: string;
  readonly parameters: Record<string, SqlType>;
  run(execution: Execution, findTable: () => Table, values: Row): Task<Row>;
}

function noLoader({ definition }: Table): SqlError {
  return new SqlError('42704', `table "${definition.name}" has no loader`);
}

function* setLoader(change: CatalogChange, table: Table, loader: LoaderDefinition | undefined): Task {
  const release = (unused: LoaderDefinition | undefined) => (): void => {
    if (unused !== undefined) change.services.loaders.release(unused);
  };
  change.addEffect({ commit: release(table.definition.loader), undo: release(loader) });
  yield* redefineTable(change, table, { ...table.definition, loader });
}

function* attach(change: CatalogChange, table: Table, [moduleName, params]: Row): Task {
  if (moduleName === null) throw new SqlError('22004', "a loader's module cannot be NULL");
  if (primaryKeyColumns(table.definition).length === 0) {
    throw new SqlError('42P16', `table "${table.definition.name}" has no primary key, so it cannot have a loader`);
  }
  const loader = {
    id: change.newId(),
    moduleName: String(moduleName),
    params: String(params ?? ''),
    timeoutMs: DEFAULT_TIMEOUT_MS,
  };
  yield change.services.loaders.check(loader);
  yield* setLoader(change, change.claim(table), loader);
}

function* remove(change: CatalogChange, table: Table): Task {
  if (table.definition.loader === undefined) warn(change, noLoader(table).message, '42704');
  else yield* setLoader(change, change.claim(table), undefined);
}

function* setTimeLimit(change: CatalogChange, table: Table, [milliseconds]: Row): Task {
  const { loader } = table.definition;
  const timeoutMs = Number(milliseconds);
  if (loader === undefined) throw noLoader(table);
  if (timeoutMs < 1) throw new SqlError('22023', "a loader's time limit must be at least 1 ms");
  yield* setLoader(change, change.claim(table), { ...loader, timeoutMs });
}

function asDdl(work: (change: CatalogChange, table: Table, values: Row) => Task): LoaderProcedure['run'] {
  return function* (execution, findTable, values): Task<Row> {
    yield* changeCatalog(execution, 'CALL', (change) => work(change, findTable(), values));
    return [];
  };
}

export const LOADER_PROCEDURES: readonly LoaderProcedure[] = [
  { name: 'attach_loader', parameters: { module: TEXT, params: TEXT }, run: asDdl(attach) },
  { name: 'remove_loader', parameters: {}, run: asDdl(remove) },
  { name: 'set_loader_timeout', parameters: { milliseconds: INTEGER }, run: asDdl(setTimeLimit) },
];
