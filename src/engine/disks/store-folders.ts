import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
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

export function storeFolder(serverDir: string, definition: DiskStoreDefinition): string {
  const local = localStoreFolder(serverDir, definition);
  if (definition.dir === undefined || existsSync(local)) return local;
  return resolve(serverDir, definition.dir, folderName(definition));
}

function folderName({ name, id }: DiskStoreDefinition): string {
  return `${name.replace(/[^A-Za-z0-9_]/g, '_').slice(0, 60)}-${id}`;
}
