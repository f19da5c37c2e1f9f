import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderId } from '../../server/folder/claims.js';
import { processBirth, processSpace } from '../../server/folder/process-identity.js';
import { systemErrorText } from '../../server/system-error-text.js';
import { CommandError } from '../command-error.js';
import type { LocatorPlan } from './locator-plan.js';

const FORMAT = 1;

/** How a folder's locator was last started, and as which process. It stays when that has ended. */
export interface LocatorRecord {
  readonly format: number;
  readonly plan: LocatorPlan;
  readonly pid: number;
  readonly birth: string | null;
  readonly space: string;
  readonly folderId: string;
}

export const locatorLogPath = (dir: string): string => join(dir, 'locator.log');
export const locatorPidPath = (dir: string): string => join(dir, 'locator.pid');
const recordPath = (dir: string): string => join(dir, 'locator.json');

export function readLocatorRecord(dir: string): LocatorRecord | undefined {
  try {
    const record = JSON.parse(readFileSync(recordPath(dir), 'utf8'));
    if (record?.format === FORMAT) return record;
    throw new Error('this version of gridd does not know its format');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw new CommandError(`cannot read ${recordPath(dir)}: ${systemErrorText(error)}`);
  }
}

/** The record, if its very process still runs. */
export function findLocator(dir: string): LocatorRecord | undefined {
  const record = readLocatorRecord(dir);
  const isOurs = record?.space === processSpace() && record.folderId === folderId(dir);
  return isOurs && record.birth !== null && processBirth(record.pid) === record.birth ? record : undefined;
}

export function writeLocatorRecord(dir: string, plan: LocatorPlan, pid: number): void {
  const identity = { pid, birth: processBirth(pid), space: processSpace(), folderId: folderId(dir) };
  const record: LocatorRecord = { format: FORMAT, plan, ...identity };
  const draft = `${recordPath(dir)}.${pid}`;
  writeFileSync(draft, `${JSON.stringify(record, null, 2)}\n`, { flush: true });
  renameSync(draft, recordPath(dir));
  writeFileSync(locatorPidPath(dir), `${pid}\n`);
}
