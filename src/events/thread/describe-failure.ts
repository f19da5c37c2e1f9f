import { inspect } from 'node:util';
import type { Failure } from './messages.js';

const MAX_REASON_CHARACTERS = 500;
const MAX_STACK_CHARACTERS = 8000;

/** One line of bounded length for whatever a user's code threw, which need not be an Error. */
export function describeFailure(what: string, thrown: unknown): Failure {
  const isError = thrown instanceof Error;
  const text = isError ? `${thrown.name}: ${thrown.message}` : typeof thrown === 'string' ? thrown : inspect(thrown);
  const line = text.slice(0, MAX_REASON_CHARACTERS).replace(/\s+/g, ' ');
  const stack = isError && typeof thrown.stack === 'string' ? thrown.stack.slice(0, MAX_STACK_CHARACTERS) : undefined;
  return { reason: `${what}: ${line}`, stack };
}
