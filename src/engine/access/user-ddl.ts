import { SqlError } from '../../sql/sql-error.js';
import type { AlterUser, CreateUser, DropUser } from '../../sql/syntax/tree/access.js';
import type { Identifier } from '../../sql/syntax/tree/node.js';
import type { Catalog } from '../catalog/catalog.js';
import { ACCESS_FORMAT, type UserDefinition } from '../catalog/definitions.js';
import type { CatalogChange } from '../ddl/catalog-change.js';
import { awaited, type Task } from '../execution/task.js';
import { grantableObjects, PUBLIC } from './rights.js';
import { verifierTextOf } from './verifier.js';

export function noSuchUser({ name, position }: Pick<Identifier, 'name'> & { position?: number }): SqlError {
  return new SqlError('42704', `user "${name}" does not exist`, { position });
}

function requireAnAdmin({ users }: Catalog, message: string, hint: string): void {
  if (![...users.values()].some(({ admin }) => admin)) throw new SqlError('55000', message, { hint });
}

function onCommit(change: CatalogChange, event: string, { name }: UserDefinition): void {
  const { log, connections } = change.services;
  const by = change.execution.scope.user;
  change.addEffect({
    commit: () => {
      log.info({ user: name, by }, event);
      // Ending a connection rolls it back, which must not happen inside this commit.
      setImmediate(() => {
        for (const connection of connections.values()) connection.checkLogin();
      });
    },
  });
}

export function* createUser(change: CatalogChange, { name, password, admin = false, ifNotExists }: CreateUser): Task {
  const { position } = name;
  if (name.name === PUBLIC) throw new SqlError('42939', 'the name "public" stands for every user', { position });
  if (change.catalog.users.has(name.name)) {
    change.skipOrThrow(ifNotExists, new SqlError('42710', `user "${name.name}" already exists`, { position }));
    return;
  }
  const verifier = yield* awaited(verifierTextOf(password));
  const user: UserDefinition = { format: ACCESS_FORMAT, objectId: change.newId(), name: name.name, admin, verifier };
  change.catalog = change.catalog.withUser(user.name, user);
  requireAnAdmin(change.catalog, 'the first user must be an ADMIN', "Write CREATE USER name PASSWORD '…' ADMIN.");
  const { access } = change.execution.scope;
  if (access.identity.kind === 'anonymous' && change.catalog.users.size === 1) {
    change.addEffect({ commit: () => access.become(user) });
  }
  onCommit(change, 'user created', user);
}

export function* alterUser(change: CatalogChange, { name, password, admin }: AlterUser): Task {
  const wanted = name ?? { name: change.execution.scope.user };
  const old = change.catalog.users.get(wanted.name);
  if (old === undefined) throw noSuchUser(wanted);
  const verifier = password === undefined ? old.verifier : yield* awaited(verifierTextOf(password));
  change.catalog = change.catalog.withUser(old.name, { ...old, verifier, admin: admin ?? old.admin });
  requireAnAdmin(
    change.catalog,
    `user "${old.name}" is the last ADMIN, and must stay one`,
    'Make another ADMIN first.',
  );
  onCommit(change, 'user altered', old);
}

/** A view without an owner reads with the rights of an ADMIN, which its owner's going must not give it. */
function requireNoViews(catalog: Catalog, { name }: UserDefinition): void {
  const objects = grantableObjects(catalog);
  for (const [key, rights] of Object.entries(catalog.grants.get(name)?.rights ?? {})) {
    const object = objects.get(key);
    if (object?.kind !== 'view' || !rights.includes('own')) continue;
    throw new SqlError('2BP01', `cannot drop user ${name}, who owns the view ${object.schema}.${object.name}`, {
      hint: 'Drop the view first.',
    });
  }
}

export function dropUser(change: CatalogChange, { names, ifExists }: DropUser): void {
  for (const name of names) {
    const user = change.catalog.users.get(name.name);
    if (user === undefined) {
      change.skipOrThrow(ifExists, noSuchUser(name));
      continue;
    }
    requireNoViews(change.catalog, user);
    change.catalog = change.catalog.withUser(user.name, null).withGrants(user.name, null);
    requireAnAdmin(change.catalog, `cannot drop user ${user.name}, the last ADMIN`, 'Make another ADMIN first.');
    if (user.objectId === change.execution.scope.access.key) {
      throw new SqlError('55006', 'the current user cannot be dropped', { position: name.position });
    }
    onCommit(change, 'user dropped', user);
  }
}
