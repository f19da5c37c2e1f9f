import { SqlError } from '../../sql/sql-error.js';
import type { Truncate } from '../../sql/syntax/tree/table.js';
import { restartArchive } from '../archives/table-archive-ddl.js';
import { referencesTo } from '../catalog/references.js';
import type { Task } from '../execution/task.js';
import { rowBytes } from '../memory/row-bytes.js';
import type { CatalogChange } from './catalog-change.js';
import { forEachCurrentRow, redefineTable } from './table-install.js';

/** Each table gets a new, empty store. Triggers do not fire, but listeners get a delete for each row. */
export function* truncate(change: CatalogChange, { tables: names, restartIdentity, cascade }: Truncate): Task {
  const tables = new Set(names.map((name) => change.catalog.table(name, change.searchPath)));
  for (const table of tables) {
    for (const { child } of referencesTo(change.catalog, change.claim(table))) {
      if (tables.has(child)) continue;
      if (!cascade) {
        throw new SqlError('0A000', 'cannot truncate a table referenced in a foreign key constraint', {
          detail: `Table "${child.definition.name}" references "${table.definition.name}".`,
          hint: 'Truncate both in one statement, or use CASCADE.',
        });
      }
      change.notice({
        severity: 'NOTICE',
        code: '00000',
        message: `truncate cascades to table "${child.definition.name}"`,
      });
      tables.add(child);
    }
  }
  for (const table of tables) {
    const { definition } = table;
    if (definition.listeners.some((name) => name !== definition.archive?.queue)) {
      const audience = { store: table.store, isForDisk: false, table: definition };
      yield* forEachCurrentRow(change, table, (before) => {
        change.services.budget.admitDelete(rowBytes(before), null);
        change.execution.transaction.changes.add(audience, before, null);
        return undefined;
      });
    }
    const oldPositions = [...definition.columns.keys()];
    yield* redefineTable(change, table, yield* restartArchive(change, definition), {
      oldPositions,
      convert: null,
      restartsIdentities: restartIdentity,
    });
  }
}
