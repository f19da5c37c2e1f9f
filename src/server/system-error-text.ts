import { getSystemErrorMap } from 'node:util';

/** What went wrong, in one line: "permission denied", without Node's code, call and path around it. */
export function systemErrorText(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno } = error as NodeJS.ErrnoException;
  return (errno !== undefined && getSystemErrorMap().get(errno)?.[1]) || error.message.split('\n')[0];
}
