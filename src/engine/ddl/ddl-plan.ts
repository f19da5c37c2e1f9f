import { notSupported } from '../../sql/sql-error.js';
import type { DdlStatement, Statement } from '../../sql/syntax/tree/statement.js';
import { checkDdl, settleDdl } from '../access/ddl-rights.js';
import { evictCatalogHolder } from '../access/evict-catalog-holder.js';
import { grantOrRevoke } from '../access/grant-ddl.js';
import { withoutStaleGrants } from '../access/rights.js';
import { alterUser, createUser, dropUser } from '../access/user-ddl.js';
import { createArchiveStore } from '../archives/archive-store-ddl.js';
import type { PlanBody } from '../execution/plan.js';
import type { PlanRequest } from '../execution/statement-scope.js';
import type { Task } from '../execution/task.js';
import { alterTable } from './alter-table.js';
import { CatalogChange, changeCatalog } from './catalog-change.js';
import { createDiskStore } from './create-disk-store.js';
import { createIndex } from './create-index.js';
import { createListener } from './create-listener.js';
import { createRoutine } from './create-routine.js';
import { createSchema } from './create-schema.js';
import { createTable } from './create-table.js';
import { createTrigger } from './create-trigger.js';
import { createView } from './create-view.js';
import { drop } from './drop.js';
import { setComment } from './set-comment.js';
import { truncate } from './truncate.js';

const COMMANDS: Readonly<Record<DdlStatement['kind'], string>> = {
  createTable: 'CREATE TABLE',
  alterTable: 'ALTER TABLE',
  truncate: 'TRUNCATE TABLE',
  createSchema: 'CREATE SCHEMA',
  createIndex: 'CREATE INDEX',
  createView: 'CREATE VIEW',
  createTrigger: 'CREATE TRIGGER',
  createFunction: 'CREATE FUNCTION',
  createProcedure: 'CREATE PROCEDURE',
  createListener: 'CREATE ASYNCEVENTLISTENER',
  createDiskStore: 'CREATE DISKSTORE',
  createHdfsStore: 'CREATE HDFSSTORE',
  comment: 'COMMENT',
  drop: 'DROP',
  createUser: 'CREATE USER',
  alterUser: 'ALTER USER',
  dropUser: 'DROP USER',
  grant: 'GRANT',
  revoke: 'REVOKE',
};

export function isDdl(statement: Statement): statement is DdlStatement {
  return Object.hasOwn(COMMANDS, statement.kind);
}

function commandOf(statement: DdlStatement): string {
  if (statement.kind !== 'drop') return COMMANDS[statement.kind];
  return `DROP ${statement.object === 'listener' ? 'ASYNCEVENTLISTENER' : statement.object.toUpperCase()}`;
}

function* apply(change: CatalogChange, statement: DdlStatement): Task {
  switch (statement.kind) {
    case 'createTable':
      return yield* createTable(change, statement);
    case 'alterTable':
      return yield* alterTable(change, statement);
    case 'truncate':
      return yield* truncate(change, statement);
    case 'createSchema':
      return createSchema(change, statement);
    case 'createIndex':
      return yield* createIndex(change, statement);
    case 'createView':
      return createView(change, statement);
    case 'createTrigger':
      return createTrigger(change, statement);
    case 'createFunction':
    case 'createProcedure':
      return yield* createRoutine(change, statement);
    case 'createListener':
      return yield* createListener(change, statement);
    case 'comment':
      return setComment(change, statement);
    case 'drop':
      return yield* drop(change, statement);
    case 'createDiskStore':
      return yield* createDiskStore(change, statement);
    case 'createHdfsStore':
      return createArchiveStore(change, statement);
    case 'createUser':
      return yield* createUser(change, statement);
    case 'alterUser':
      return yield* alterUser(change, statement);
    case 'dropUser':
      return dropUser(change, statement);
    case 'grant':
    case 'revoke':
      return grantOrRevoke(change, statement);
  }
}

function* applyIfAllowed(change: CatalogChange, statement: DdlStatement, command: string): Task {
  const before = change.catalog;
  checkDdl(change, statement, command);
  yield* apply(change, statement);
  settleDdl(change, statement, before);
  const pruned = withoutStaleGrants(change.catalog);
  if (pruned !== change.catalog) change.catalog = pruned;
}

/** DDL is checked when it runs, against the catalog of that moment. */
export function planDdl(statement: DdlStatement, request: PlanRequest): PlanBody {
  if (request.parameterCount) throw notSupported('a parameter in DDL', { position: statement.position });
  const command = commandOf(statement);
  return {
    command,
    columns: null,
    writtenTables: [],
    hasEffects: true,
    *run(execution): Task<number> {
      // Checked before the wait for the catalog too, so that a refusal is quick.
      checkDdl(new CatalogChange(execution), statement, command);
      evictCatalogHolder(execution.scope, statement);
      yield* changeCatalog(execution, command, (change) => applyIfAllowed(change, statement, command));
      return 0;
    },
  };
}
