import { evictHolderAmong } from '../../engine/access/evict-catalog-holder.js';
import { type Catalog, objectKey } from '../../engine/catalog/catalog.js';
import { adoptCatalog, type CatalogDifference } from '../../engine/ddl/adopt-catalog.js';
import { CatalogChange, catalogHolder, lockCatalog, outlastWriters } from '../../engine/ddl/catalog-change.js';
import type { Task } from '../../engine/execution/task.js';
import { loadImplementation } from '../../engine/routines/module-routine.js';
import { TableGate } from '../../engine/transactions/table-gate.js';
import { SqlError } from '../../sql/sql-error.js';
import type { Handlers, ReplyOf } from '../calls/methods.js';
import { interrupted } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { Branch } from '../transactions/branch.js';
import { tableById } from './catalog-versions.js';

/** A routine may be called on any member, so one that lacks its module refuses to have it created. */
function* requireModules(
  { services, view, membership }: MemberContext,
  catalog: Catalog,
  difference: CatalogDifference,
): Task {
  for (const [, object] of difference) {
    if (object?.kind !== 'routine') continue;
    const { externalName } = object.definition;
    if (catalog.routines.get(objectKey(object.definition))?.definition.externalName === externalName) continue;
    try {
      yield loadImplementation(externalName, services.resolveModule);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      const hint = 'Every member needs the module.';
      throw new SqlError(error.code, `${view.nameOf(membership.number)}: ${error.message}`, { hint });
    }
  }
}

/** What a member does for DDL that another one runs. */
export function ddlHandlers(context: MemberContext): Handlers<'lockCatalog' | 'claimTables' | 'adopt' | 'evictHolder'> {
  const { services, versions, holdings } = context;
  const { catalogs } = services;
  return {
    evictHolder: (_, { users }) => {
      evictHolderAmong(services, users);
      return null;
    },
    lockCatalog: (caller, body) =>
      Branch.of(context, caller, body).run(body, function* (execution): Task<ReplyOf<'lockCatalog'>> {
        yield* versions.reach(body.catalogVersion);
        yield* lockCatalog(execution);
        return { nextId: catalogs.nextId, version: versions.current };
      }),
    claimTables: (caller, body) =>
      Branch.of(context, caller, body).run(body, function* (execution): Task<null> {
        yield* versions.reach(body.catalogVersion);
        const tables = body.tables.flatMap((id) => tableById(catalogs.current, id) ?? []);
        yield* outlastWriters(execution, tables);
        if (body.seals) for (const { store } of tables) TableGate.of(store).seal();
        return null;
      }),
    adopt: (caller, body) => {
      const branch = Branch.of(context, caller, body);
      return branch.run(body, function* (execution): Task<null> {
        if (catalogHolder(services) !== execution.transaction || versions.current !== body.catalogVersion)
          throw interrupted('a member has joined');
        for (const table of execution.catalog.storedTables()) branch.tables.set(table.store.id, table);
        catalogs.nextId = Math.max(catalogs.nextId, body.nextId);
        yield* requireModules(context, execution.catalog, body.difference);
        yield* adoptCatalog(new CatalogChange(execution), body.difference);
        holdings.register(execution.catalog);
        return null;
      });
    },
  };
}
