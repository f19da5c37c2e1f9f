import type { ScriptJob } from '../messages.js';

export const MAX_SCRIPT_CHARACTERS = 256 * 1024;
/** For an order, a request or a reply, as JSON. */
export const MAX_MESSAGE_CHARACTERS = 8 * 1024 * 1024;

export const DEFAULT_TIME_LIMIT_MS = 3000;
export const MAX_TIME_LIMIT_MS = 30_000;

/** QuickJS starts with this much, which includes its stack. */
export const MIN_MEMORY_LIMIT_MB = 16;
export const DEFAULT_MEMORY_LIMIT_MB = 32;
export const MAX_MEMORY_LIMIT_MB = 256;

export function tooLong({ timeLimitMs }: ScriptJob): string {
  return `the script was stopped at its time limit of ${timeLimitMs} ms`;
}
