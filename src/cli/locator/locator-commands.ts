import { resolve } from 'node:path';
import type { Command, Option } from 'commander';
import { DEFAULT_LOCATOR_PORT } from '../../server/locator-address.js';
import { dirFlag, flag, switchFlag, wholeNumber } from '../flags.js';
import type { LocatorFlags } from './locator-plan.js';

const DEFAULT_DIR = 'gridd-locator';

export function etcdFlag(): Option {
  return flag('--etcd <program>', 'the etcd to run, if it is not the one on the PATH');
}

export function addLocatorCommands(program: Command): void {
  const locator = program.command('locator').description('run the etcd through which members find each other');
  const file = (text: string): string => resolve(text);

  locator
    .command('start')
    .description('start a locator, and return once it answers')
    .addOption(dirFlag(DEFAULT_DIR))
    .addOption(
      flag('--peer-discovery-port <port>', 'the port that members name in --locators; 0 takes a free one')
        .default(DEFAULT_LOCATOR_PORT)
        .argParser(wholeNumber(0, 65_535)),
    )
    .addOption(flag('--bind-address <address>', 'the IP address to listen on').default('127.0.0.1'))
    .addOption(flag('--peer-discovery-address <address>', "gfxd's name for --bind-address"))
    .addOption(flag('--advertise-address <host>', 'where others reach it, if not at its bind address'))
    .addOption(flag('--locators <addresses>', 'to run as one of three or five: all of them, separated by commas'))
    .addOption(flag('--tls-cert <file>', 'its certificate, for both server and client use').argParser(file))
    .addOption(flag('--tls-key <file>', "the certificate's private key").argParser(file))
    .addOption(flag('--tls-ca <file>', 'only those with a certificate from this authority may connect').argParser(file))
    .addOption(switchFlag('--trusted-network', 'listen beyond loopback without TLS, open to all who can connect'))
    .addOption(etcdFlag())
    .addOption(switchFlag('--foreground', 'stay until SIGTERM or Ctrl-C'))
    .action(async (flags: LocatorFlags) => {
      await (await import('./start-locator.js')).startLocator({ ...flags, dir: resolve(flags.dir) });
    });

  locator
    .command('stop')
    .description('stop the locator of a folder, and return once it has gone')
    .addOption(dirFlag(DEFAULT_DIR))
    .action(async ({ dir }: { dir: string }) => (await import('./stop-locator.js')).stopLocator(resolve(dir)));

  locator
    .command('status')
    .description('describe the locator of a folder; the exit status is 3 if there is none, and 1 if it cannot serve')
    .addOption(dirFlag(DEFAULT_DIR))
    .action(async ({ dir }: { dir: string }) => (await import('./show-locator.js')).showLocator(resolve(dir)));
}
