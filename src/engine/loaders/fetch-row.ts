import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import type { Catalog } from '../catalog/catalog.js';
import { type LoaderDefinition, primaryKeyColumns } from '../catalog/definitions.js';
import type { Table } from '../catalog/relation.js';
import type { EngineServices } from '../engine-services.js';
import { Execution, NO_BINDINGS } from '../execution/execution.js';
import { queuesOf } from '../queue-access.js';
import { toExternal } from '../routines/module-routine.js';
import { SessionScope } from '../session/session-scope.js';
import { TableRules } from '../writes/table-rules.js';
import { loadedRow } from './loaded-row.js';

/** A database that lacks some of the table's changes would give back deleted rows and old values. */
async function awaitWriteBehind(services: EngineServices, { definition }: Table, timeoutMs: number): Promise<void> {
  for (const name of definition.listeners) {
    const listener = services.catalogs.current.listeners.get(name);
    if (!listener?.started || !services.loaders.writesBehind(listener)) continue;
    if (await queuesOf(services).waitForFlush(name, timeoutMs)) continue;
    throw new SqlError('57014', `table "${definition.name}" cannot load a row while listener "${name}" is behind`, {
      hint: 'See its state and last error in sys.asynceventlisteners.',
    });
  }
}

/** Asks a table's loader for a key, and gives a row that is ready to store. */
export async function fetchRow(
  services: EngineServices,
  catalog: Catalog,
  table: Table,
  key: Row,
): Promise<Row | null> {
  const { definition } = table;
  const loader = definition.loader as LoaderDefinition;
  const scope = new SessionScope(0, services, {}, () => null);
  await awaitWriteBehind(services, table, loader.timeoutMs);
  const values = primaryKeyColumns(definition).map((at, part) =>
    toExternal(key[part], definition.columns[at].type, scope),
  );
  const returned = await services.loaders.load(loader, definition, values);
  if (returned === null || returned === undefined) return null;
  const identities = services.cluster?.identities.reserve(table, 1);
  if (identities !== undefined) await scope.runner.advance(identities, 0);
  const execution = new Execution(scope, services.committer.begin(), NO_BINDINGS, 0, 'nothing');
  return loadedRow(execution, TableRules.of(catalog, table), key, returned);
}
