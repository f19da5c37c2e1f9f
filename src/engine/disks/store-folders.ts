import { existsSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import type { DiskStoreDefinition } from '../catalog/definitions.js';

export const DEFAULT_STORE_NAME = 'default';

export function defaultStoreFolder(serverDir: string): string {
  return join(serverDir, 'store');
}

export function localStoresFolder(serverDir: string): string {
  return join(serverDir, 'stores');
}

/** Where a named store is if it gave no folder. A store that is found here, as after a restore, is used from here. */
export function localStoreFolder(serverDir: string, definition: DiskStoreDefinition): string {
  return join(localStoresFolder(serverDir), folderName(definition));
}

/** Members of a cluster may share a machine, so in an absolute folder each makes a store under a name of its own. */
export function storeFolder(
  serverDir: string,
  definition: DiskStoreDefinition,
  serverId: string,
  isNewOnMember = false,
): string {
  const local = localStoreFolder(serverDir, definition);
  if (definition.dir === undefined || existsSync(local)) return local;
  const plain = resolve(serverDir, definition.dir, folderName(definition));
  const own = `${plain}-${serverId.slice(0, 8)}`;
  return (isNewOnMember && isAbsolute(definition.dir)) || existsSync(own) ? own : plain;
}

function folderName({ name, id }: DiskStoreDefinition): string {
  return `${name.replace(/[^A-Za-z0-9_]/g, '_').slice(0, 60)}-${id}`;
}
