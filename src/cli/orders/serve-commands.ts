import type { Command } from 'commander';
import { flag, folderPath, wholeNumber } from '../flags.js';
import type { ServeFlags } from './run-serve.js';
import { type SiteFlags, siteFlags } from './site-flags.js';

/** The order server, and the accounts that may sign in to its editor. */
export function addServeCommands(orders: Command): void {
  const serve = orders
    .command('serve')
    .description("serve the shop's HTTP API and the pipeline editor, until stopped")
    .addOption(
      flag('--http-port <port>', 'the port to serve on; 0 takes a free one')
        .default(8080)
        .argParser(wholeNumber(0, 65_535)),
    )
    .addOption(
      flag('--http-address <address>', 'the address to serve on; beyond loopback it needs --public-url').default(
        '127.0.0.1',
      ),
    )
    .addOption(
      flag('--public-url <url>', 'where browsers reach it through a TLS proxy, such as https://shop.example.com'),
    )
    .addOption(flag('--pages <folder>', "the shop's own pages, to serve at /").argParser(folderPath))
    .action(async (flags: ServeFlags) => (await import('./run-serve.js')).runServe(flags));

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

  for (const command of [serve, ...manager.commands]) for (const option of siteFlags()) command.addOption(option);
}
