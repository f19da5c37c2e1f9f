import type { Command } from 'commander';
import { flag } from '../../flags.js';
import { siteFlags } from '../site-flags.js';
import type { ReceiveFlags } from './run-receive.js';

export function addInterchangeCommands(program: Command): void {
  const interchange = program.command('interchange').description('exchange signed and encrypted orders with partners');

  interchange
    .command('keys')
    .description('write new keys to NAME.private.json, and those for partners to NAME.public.json')
    .argument('<name>', 'the start of the paths')
    .action(async (name: string) => (await import('./write-keys.js')).writeKeys(name));

  const receive = interchange
    .command('receive')
    .description('run the receiving pipeline on a message, or on a mail that holds one, and print the order')
    .argument('[file]', 'the message or mail; - is standard input', '-')
    .addOption(flag('--pipeline <name>', 'the pipeline to run').default('receive'))
    .action(async (file: string, flags: ReceiveFlags) => (await import('./run-receive.js')).runReceive(file, flags));
  for (const option of siteFlags()) receive.addOption(option);
}
