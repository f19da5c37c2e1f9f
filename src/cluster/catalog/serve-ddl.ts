import { adoptCatalog } from '../../engine/ddl/adopt-catalog.js';
import { CatalogChange, catalogHolder, lockCatalog, outlastWriters } from '../../engine/ddl/catalog-change.js';
import type { Task } from '../../engine/execution/task.js';
import { TableGate } from '../../engine/transactions/table-gate.js';
import type { Handlers, ReplyOf } from '../calls/methods.js';
import { interrupted } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { Branch } from '../transactions/branch.js';
import { tableById } from './catalog-versions.js';

/** What a member does for DDL that another one runs. */
export function ddlHandlers(context: MemberContext): Handlers<'lockCatalog' | 'claimTables' | 'adopt'> {
  const { services, versions, holdings } = context;
  const { catalogs } = services;
  return {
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
        for (const table of execution.catalog.tables()) branch.tables.set(table.store.id, table);
        catalogs.nextId = Math.max(catalogs.nextId, body.nextId);
        yield* adoptCatalog(new CatalogChange(execution), body.difference);
        holdings.register(execution.catalog);
        return null;
      });
    },
  };
}
