import { inspect } from 'node:util';

export interface Failure {
  readonly reason: string;
  readonly stack?: string;
}

/** What a thread may send of one text. It is more than is shown, since passwords are hidden before the last cut. */
export const MAX_SENT_CHARACTERS = 32_000;
const MAX_LINE_CHARACTERS = 500;

/** Text of bounded length for whatever a user's code threw, which need not be an Error. */
export function describeFailure(what: string, thrown: unknown): Failure {
  const isError = thrown instanceof Error;
  const text = isError ? `${thrown.name}: ${thrown.message}` : typeof thrown === 'string' ? thrown : inspect(thrown);
  const stack = isError && typeof thrown.stack === 'string' ? thrown.stack.slice(0, MAX_SENT_CHARACTERS) : undefined;
  return { reason: `${what}: ${text.slice(0, MAX_SENT_CHARACTERS)}`, stack };
}

/** A failure's reason, as it is shown. */
export function oneLine(reason: string): string {
  return reason.slice(0, MAX_LINE_CHARACTERS).replace(/\s+/g, ' ');
}
