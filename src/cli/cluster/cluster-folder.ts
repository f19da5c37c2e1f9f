// A local cluster's folder holds `locator`, and `member-1`, `member-2` and so on, each an ordinary data folder.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { systemErrorText } from '../../server/system-error-text.js';
import { CommandError } from '../command-error.js';

export const locatorFolder = (dir: string): string => join(dir, 'locator');
export const memberFolder = (dir: string, number: number): string => join(dir, `member-${number}`);

/** Of the members that have a folder, in rising order. */
export function memberNumbers(dir: string): number[] {
  try {
    const numbers = (existsSync(dir) ? readdirSync(dir) : []).flatMap(
      (name) => /^member-([1-9]\d*)$/.exec(name)?.[1] ?? [],
    );
    return numbers.map(Number).sort((a, b) => a - b);
  } catch (error) {
    throw new CommandError(`cannot read ${dir}: ${systemErrorText(error)}`);
  }
}
