import { type FoundClaim, readClaims } from '../../server/folder/claims.js';
import { systemErrorText } from '../../server/system-error-text.js';
import { CommandError } from '../command-error.js';

/** The claim of the server that is running or starting in a folder, if any. */
export function findServer(dir: string): FoundClaim | undefined {
  try {
    const live = readClaims(dir).filter((found) => found.isLive);
    return live.find((found) => found.claim.endpoint !== undefined) ?? live[0];
  } catch (error) {
    throw new CommandError(`cannot read ${dir}: ${systemErrorText(error)}`);
  }
}
