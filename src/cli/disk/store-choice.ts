import { existsSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import { type FoundStore, findStores } from '../../engine/disks/find-stores.js';
import { DEFAULT_STORE_NAME, defaultStoreFolder } from '../../engine/disks/store-folders.js';
import { readClaims } from '../../server/folder/claims.js';
import { CommandError } from '../command-error.js';

/** The stores that an offline command is to work on. */
export interface StoreChoice {
  readonly serverDir: string;
  /** Undefined for all. */
  readonly name: string | undefined;
}

const GFXD_DEFAULT_NAME = 'gfxd-default-diskstore';

/** gfxd is given a store's own folder, so the server's may be further up. */
function serverFolderOf(folder: string): string {
  for (let dir = folder; dir !== dirname(dir); dir = dirname(dir)) if (existsSync(defaultStoreFolder(dir))) return dir;
  return folder;
}

/** `words` are a store's name and a folder; either may be left out. Throws unless it is a stopped server's folder. */
export function chooseStores(words: readonly string[], dirFlag: string): StoreChoice {
  const isFolderAlone = words.length === 1 && (words[0].includes(sep) || existsSync(defaultStoreFolder(words[0])));
  const [name, folder] = isFolderAlone ? [undefined, words[0]] : words;
  const serverDir =
    folder !== undefined && existsSync(folder) ? serverFolderOf(resolve(folder)) : resolve(folder ?? dirFlag);
  if (!existsSync(defaultStoreFolder(serverDir))) throw new CommandError(`${serverDir} is not a server's data folder`);
  requireStopped(serverDir);
  return { serverDir, name };
}

export function requireStopped(serverDir: string): void {
  const live = readClaims(serverDir).find(({ isLive }) => isLive);
  if (live !== undefined)
    throw new CommandError(`a server (pid ${live.claim.pid}) is running in ${serverDir}; stop it first`);
}

/** A name matches in any letter case, an exact match first. */
export function chosenStores({ serverDir, name }: StoreChoice): FoundStore[] {
  const stores = findStores(serverDir);
  if (stores.length === 0) throw new CommandError(`${serverDir} is not a server's data folder`);
  if (name === undefined) return stores;
  const folded = name.toLowerCase() === GFXD_DEFAULT_NAME ? DEFAULT_STORE_NAME : name.toLowerCase();
  const store =
    stores.find(({ mark }) => mark.name === name) ?? stores.find(({ mark }) => mark.name.toLowerCase() === folded);
  if (store === undefined) throw new CommandError(`${serverDir} has no disk store "${name}"`);
  return [store];
}
