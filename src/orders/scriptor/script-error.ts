/** Why a script could not be read, or did not finish. */
export class ScriptError extends Error {
  override readonly name = 'ScriptError';

  /** @param line Counted from 1. Some failures, such as a missing entry point, have none. */
  constructor(
    readonly reason: string,
    readonly line?: number,
  ) {
    super(line === undefined ? reason : `line ${line}: ${reason}`);
  }
}
