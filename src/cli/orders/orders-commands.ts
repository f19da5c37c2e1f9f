import type { Command } from 'commander';
import { addressFlags, flag, switchFlag, wholeNumber } from '../flags.js';
import type { InitFlags } from './run-init.js';
import type { MailFlags } from './run-mailer.js';
import { addServeCommands } from './serve-commands.js';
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

  addServeCommands(orders);
}
