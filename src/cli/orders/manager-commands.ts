import type { Command } from 'commander';
import { type SiteFlags, siteFlags } from './site-flags.js';

export function addManagerCommands(orders: Command): void {
  const accounts = (): Promise<typeof import('./run-accounts.js')> => import('./run-accounts.js');
  const manager = orders.command('manager').description('who may sign in to the pipeline editor');
  manager
    .command('set <name>')
    .description('add a manager or change the password, which is asked for, or read from standard input')
    .action(async (name: string, flags: SiteFlags) => (await accounts()).setManager(name, flags));
  manager
    .command('remove <name>')
    .description('remove a manager, whose sessions end')
    .action(async (name: string, flags: SiteFlags) => (await accounts()).removeManager(name, flags));
  manager
    .command('list')
    .description("print the managers' names")
    .action(async (flags: SiteFlags) => (await accounts()).listManagers(flags));

  for (const command of manager.commands) for (const option of siteFlags()) command.addOption(option);
}
