import type { Command } from 'commander';
import { addressFlags, flag, folderPath, switchFlag, wholeNumber } from '../flags.js';
import { addManagerCommands } from './manager-commands.js';
import type { InitFlags } from './run-init.js';
import type { MailFlags } from './run-mailer.js';
import type { ServeFlags } from './run-serve.js';
import { siteFlags } from './site-flags.js';

const MAX_IDLE_SECONDS = 365 * 24 * 3600;

export function addOrdersCommands(program: Command): void {
  const orders = program.command('orders').description('set up and run the order system');

  const init = orders
    .command('init')
    .description('create the order tables and the stock pipelines; what exists is kept')
    .addOption(switchFlag('--sample', 'add a synthetic catalog, with shipping and tax rules'))
    .addOption(
      flag('--basket-idle <seconds>', 'when an unused basket expires (default: 7 days)').argParser(
        wholeNumber(1, MAX_IDLE_SECONDS),
      ),
    )
    .action(async (flags: InitFlags) => (await import('./run-init.js')).runInit(flags));
  for (const option of addressFlags()) init.addOption(option);

  const mail = orders
    .command('mail')
    .description('send the mail that committed orders have queued, until stopped')
    .addOption(flag('--smtp <url>', "such as smtp://localhost:25 (default: the site's mail.url)"))
    .addOption(flag('--mail-from <address>', "the sender (default: the site's mail.from)"))
    .action(async (flags: MailFlags) => (await import('./run-mailer.js')).runMailer(flags));
  for (const option of siteFlags()) mail.addOption(option);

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
  for (const option of siteFlags()) serve.addOption(option);

  addManagerCommands(orders);
}
