import { resolve } from 'node:path';
import { Argument, type Command } from 'commander';
import type { AddressFlags } from '../address.js';
import { addressFlags, dirFlag, flag, folderPath } from '../flags.js';

interface DirFlags {
  readonly dir: string;
}

type StoreAction = (words: readonly string[], dir: string) => Promise<void>;

const validate: StoreAction = async (words, dir) => (await import('./validate-stores.js')).validateStores(words, dir);
const compact: StoreAction = async (words, dir) => (await import('./compact-stores.js')).compactStores(words, dir);

export function addDiskCommands(program: Command): void {
  const backup = program
    .command('backup')
    .description("copy a running server's definitions and persistent data, as they are at one moment")
    .addArgument(new Argument('<folder>', "a new or empty folder on the server's machine").argParser(folderPath))
    .action(async (folder: string, address: AddressFlags) =>
      (await import('./back-up.js')).backUp(resolve(folder), address),
    );
  for (const option of addressFlags()) backup.addOption(option);

  program
    .command('restore')
    .description('make a new data folder from a backup')
    .addArgument(new Argument('<backup>', 'the folder of the backup').argParser(folderPath))
    .addOption(dirFlag())
    .addOption(flag('--host <host>', 'has no effect: a restore needs no server'))
    .addOption(flag('--port <port>', 'has no effect'))
    .action(async (backup: string, { dir }: DirFlags) =>
      (await import('./restore.js')).restore(resolve(backup), resolve(dir)),
    );

  const diskStore = program.command('disk-store').description("check or shrink a stopped server's disk stores");
  for (const [name, description, action] of [
    ['validate', 'check every page, row, index entry and counter', validate],
    ['compact', 'give free space back to the file system', compact],
  ] as const) {
    for (const command of [diskStore.command(name), program.command(`${name}-disk-store`, { hidden: true })]) {
      command
        .description(description)
        .argument('[store]', 'one disk store; all of them by default')
        .argument('[folder]', 'the data folder, or a folder inside it, in place of --dir')
        .addOption(dirFlag())
        .action((_store, _folder, { dir }: DirFlags) => action(command.args, dir));
    }
  }
}
