import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { defaultBudgetBytes } from '../../engine/memory/memory-budget.js';
import { locatorUrl } from '../../server/locator-address.js';
import type { ServerOptions } from '../../server/server-api.js';
import { serverSettings } from '../../server/server-settings.js';
import { CommandError } from '../command-error.js';
import { tryListening } from '../locator/locator-plan.js';
import { findLocator, readLocatorRecord } from '../locator/locator-record.js';
import { startLocator } from '../locator/start-locator.js';
import { findServer } from '../server/find-server.js';
import { startDetached } from '../server/start-detached.js';
import { type StartFlags, serverOptions } from '../server/start-flags.js';
import { locatorFolder, memberFolder, memberNumbers } from './cluster-folder.js';
import { stopAfterFailure } from './stop-cluster.js';

const DEFAULT_MEMBERS = 3;
const LOOPBACK = '127.0.0.1';

export interface ClusterFlags extends StartFlags {
  readonly members?: number;
  readonly peerDiscoveryPort?: number;
  readonly etcd?: string;
}

/** Starts what is not running, one after another. If nothing was running, a failure leaves nothing running. */
export async function startCluster(flags: ClusterFlags): Promise<void> {
  const { dir } = flags;
  if (existsSync(join(dir, 'store'))) {
    const advice = `to make it the first member, move it to ${memberFolder('FOLDER', 1)} and give --dir FOLDER`;
    throw new CommandError(`${dir} is a server's folder; ${advice}`);
  }
  const numbers = numbersToRun(flags);
  const missing = numbers.filter((number) => findServer(memberFolder(dir, number)) === undefined);
  const members = missing.map((number) => optionsOfMember(flags, number, numbers.length));
  for (const options of members) {
    const { host, port } = serverSettings({ ...options, locators: flags.locators ?? LOOPBACK });
    await tryListening(host, port);
  }
  const wasStopped = missing.length === numbers.length && findLocator(locatorFolder(dir)) === undefined;
  try {
    const locators = flags.locators ?? (await runningLocator(flags));
    for (const options of members) await startDetached({ ...options, locators });
    console.log(`the cluster is running with ${numbers.length} member${numbers.length === 1 ? '' : 's'}`);
  } catch (error) {
    if (wasStopped) await stopAfterFailure(dir);
    throw error;
  }
}

/** Every member that has a folder, since it may hold the only copy of something, and new ones after them. */
function numbersToRun({ dir, members }: ClusterFlags): number[] {
  const numbers = memberNumbers(dir);
  const count = members ?? (numbers.length || DEFAULT_MEMBERS);
  if (count < numbers.length) {
    throw new CommandError(
      `${dir} has ${numbers.length} members. To do without one, stop it with "gridd server stop" while the others ` +
        'run, and then remove its folder',
    );
  }
  for (let number = 1; numbers.length < count; number++) if (!numbers.includes(number)) numbers.push(number);
  return numbers;
}

function optionsOfMember(flags: ClusterFlags, number: number, count: number): ServerOptions & { dir: string } {
  const counted = (port: number | undefined): number | undefined => (port ? port + number - 1 : port);
  return {
    ...serverOptions(flags),
    dir: memberFolder(flags.dir, number),
    port: counted(flags.clientPort),
    memberPort: counted(flags.memberPort),
    memberName: `${flags.memberName ?? 'member'}-${number}`,
    memoryBudgetBytes: flags.heapSize ?? Math.floor(defaultBudgetBytes() / count),
  };
}

/** The URL of the folder's locator, which only this machine needs to reach. */
async function runningLocator({ dir: clusterDir, peerDiscoveryPort, etcd }: ClusterFlags): Promise<string> {
  const dir = locatorFolder(clusterDir);
  const start = async (): ReturnType<typeof startLocator> =>
    startLocator({ dir, etcd, bindAddress: LOOPBACK, peerDiscoveryPort: peerDiscoveryPort ?? (await lastPort(dir)) });
  const { host, port, tls } = findLocator(dir)?.plan ?? (await start());
  return locatorUrl({ scheme: undefined, host, port }, tls !== undefined);
}

/** Members that outlived the locator still look for it there. 0 if it is taken, or there is none. */
function lastPort(dir: string): Promise<number> {
  const port = readLocatorRecord(dir)?.plan.port ?? 0;
  return tryListening(LOOPBACK, port).then(
    () => port,
    () => 0,
  );
}
