import { connect } from '../../client/connect.js';
import type { ConnectOptions } from '../../client/connect-options.js';
import { type AddressFlags, connectOptionsOf, reachableHost } from '../address.js';
import { CommandError } from '../command-error.js';
import { findLocator } from '../locator/locator-record.js';
import { stopLocator } from '../locator/stop-locator.js';
import { findServer } from '../server/find-server.js';
import { stopServer } from '../server/stop-server.js';
import { locatorFolder, memberFolder, memberNumbers } from './cluster-folder.js';

const PREPARE_TIMEOUT_MS = 10_000;
/** A missing or wrong login, a missing TLS, and a user who is no ADMIN. */
const LOGIN_FAILURES = ['28P01', '28000', '42501'];

export interface StopFlags extends Omit<AddressFlags, 'host' | 'port'> {
  readonly dir: string;
}

export async function stopCluster(dir: string, flags: StopFlags): Promise<void> {
  const folders = runningMembers(dir);
  if (folders.length === 0 && findLocator(locatorFolder(dir)) === undefined) {
    throw new CommandError(`the cluster in ${dir} is not running`);
  }
  const failure = await prepareStop(folders, flags);
  if (failure && LOGIN_FAILURES.includes(failure.code ?? '')) {
    throw new CommandError(`${failure.message}; give an ADMIN's --user and --password-file, and --tls-ca if need be`);
  }
  if (failure) console.error(`warning: the members could not be told that all are stopping: ${failure.message}`);
  await stopProcesses(dir, folders);
}

/** Undoes a start that failed half way. That failure is the one to report, so this has none of its own. */
export async function stopAfterFailure(dir: string): Promise<void> {
  const folders = runningMembers(dir);
  await prepareStop(folders, { dir });
  await stopProcesses(dir, folders).catch(() => {});
}

function runningMembers(dir: string): string[] {
  return memberNumbers(dir)
    .map((number) => memberFolder(dir, number))
    .filter((folder) => findServer(folder) !== undefined);
}

/** Otherwise each member would hand its buckets to the next, and the last would have to hold them all. */
async function prepareStop(folders: readonly string[], flags: StopFlags): Promise<NodeJS.ErrnoException | undefined> {
  let failure: NodeJS.ErrnoException | undefined;
  for (const folder of folders) {
    const endpoint = findServer(folder)?.claim.endpoint;
    if (endpoint === undefined) continue;
    const host = reachableHost(endpoint.host);
    const options = connectOptionsOf({ ...flags, host, port: endpoint.port });
    try {
      await callPrepare(options);
      return undefined;
    } catch (error) {
      failure = error as Error;
      if (LOGIN_FAILURES.includes(failure.code ?? '')) break;
    }
  }
  return failure;
}

async function callPrepare(options: ConnectOptions): Promise<void> {
  const client = await connect({ ...options, settings: { statement_timeout: String(PREPARE_TIMEOUT_MS) } });
  await client.query('CALL SYS.PREPARE_CLUSTER_STOP()').finally(() => client.close());
}

/** The locator outlives the members, which need it to leave. */
async function stopProcesses(dir: string, folders: readonly string[]): Promise<void> {
  const outcomes = await Promise.allSettled(folders.map((folder) => findServer(folder) && stopServer(folder)));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  if (findLocator(locatorFolder(dir))) await stopLocator(locatorFolder(dir));
}
