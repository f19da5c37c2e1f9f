import { resolve } from 'node:path';
import type { Command } from 'commander';
import { addressFlags, dirFlag, flag, wholeNumber } from '../flags.js';
import { etcdFlag } from '../locator/locator-commands.js';
import { startFlags } from '../server/start-flags.js';
import type { ClusterFlags } from './start-cluster.js';
import type { StopFlags } from './stop-cluster.js';

const DEFAULT_DIR = 'gridd-cluster';
const MAX_MEMBERS = 100;

export function addClusterCommands(program: Command): void {
  const cluster = program.command('cluster').description('run a locator and several members on this machine');

  const start = cluster
    .command('start')
    .description(
      "start whatever of the cluster is not running; each member gets the server's flags, and the next ports",
    )
    .addOption(dirFlag(DEFAULT_DIR))
    .addOption(
      flag('--members <count>', 'as many as the folder has by default, or 3').argParser(wholeNumber(1, MAX_MEMBERS)),
    )
    .addOption(
      flag('--peer-discovery-port <port>', "the locator's port; by default its last one, or a free one").argParser(
        wholeNumber(0, 65_535),
      ),
    )
    .addOption(etcdFlag())
    .action(async (flags: ClusterFlags) =>
      (await import('./start-cluster.js')).startCluster({ ...flags, dir: resolve(flags.dir) }),
    );
  for (const option of startFlags()) start.addOption(option);

  const stop = cluster
    .command('stop')
    .description('stop the members, each keeping its data, and then the locator')
    .addOption(dirFlag(DEFAULT_DIR))
    .action(async (flags: StopFlags) => (await import('./stop-cluster.js')).stopCluster(resolve(flags.dir), flags));
  for (const option of addressFlags()) if (!['host', 'port'].includes(option.name())) stop.addOption(option);

  cluster
    .command('status')
    .description('list the processes; the exit status is 3 if none is running, and 1 if only some are')
    .addOption(dirFlag(DEFAULT_DIR))
    .action(async ({ dir }: { dir: string }) => (await import('./show-cluster.js')).showCluster(resolve(dir)));
}
