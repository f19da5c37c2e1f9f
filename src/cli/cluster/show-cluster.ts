import { type Address, formatAddress } from '../address.js';
import { findLocator, readLocatorRecord } from '../locator/locator-record.js';
import { EXIT_NOT_RUNNING, printFacts } from '../print-facts.js';
import { findServer } from '../server/find-server.js';
import { locatorFolder, memberFolder, memberNumbers } from './cluster-folder.js';

const STOPPED = 'stopped';

export function showCluster(dir: string): void {
  const parts: Record<string, string> = {};
  // A cluster that was given --locators has no locator of its own.
  if (readLocatorRecord(locatorFolder(dir))) {
    const locator = findLocator(locatorFolder(dir));
    parts.locator = describe(locator?.pid, locator?.plan);
  }
  for (const number of memberNumbers(dir)) {
    const claim = findServer(memberFolder(dir, number))?.claim;
    parts[`member-${number}`] = describe(claim?.pid, claim?.endpoint);
  }
  const states = Object.values(parts);
  const isStopped = states.every((state) => state === STOPPED);
  const isWhole = !isStopped && states.every((state) => state.startsWith('running'));
  printFacts({ status: isStopped ? STOPPED : isWhole ? 'running' : 'partly running', folder: dir, ...parts });
  if (!isWhole) process.exitCode = isStopped ? EXIT_NOT_RUNNING : 1;
}

function describe(pid: number | undefined, address: Address | undefined): string {
  if (pid === undefined) return STOPPED;
  return address === undefined ? `starting (pid ${pid})` : `running on ${formatAddress(address)} (pid ${pid})`;
}
