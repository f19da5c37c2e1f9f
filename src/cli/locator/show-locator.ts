import { formatAddress } from '../address.js';
import { EXIT_NOT_RUNNING, printFacts } from '../print-facts.js';
import { askLocator } from './ask-locator.js';
import { findLocator } from './locator-record.js';

const ANSWER_TIMEOUT_MS = 3000;

export async function showLocator(dir: string): Promise<void> {
  const found = findLocator(dir);
  if (found === undefined) {
    printFacts({ status: 'stopped', folder: dir });
    process.exitCode = EXIT_NOT_RUNNING;
    return;
  }
  const { pid, plan } = found;
  const group = plan.group.map(formatAddress).join(',') || 'none';
  const facts = { pid, folder: dir, address: formatAddress(plan), group };
  try {
    const { version, isLeader, sizeBytes } = await askLocator(plan, ANSWER_TIMEOUT_MS);
    const data = `${Math.ceil(sizeBytes / 1024)} KiB`;
    printFacts({ status: 'running', ...facts, role: isLeader ? 'leader' : 'follower', etcd: version, data });
  } catch (error) {
    const status = plan.group.length > 0 ? 'waiting for most of its group' : 'not answering';
    printFacts({ status, ...facts, problem: (error as Error).message });
    process.exitCode = 1;
  }
}
