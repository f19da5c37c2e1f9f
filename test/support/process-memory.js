import { readFileSync } from 'node:fs';

export const MEBIBYTE = 1024 * 1024;

/** A figure of Linux's about a process, in bytes: `RssAnon` is its own memory now, and `VmHWM` the most that it had. */
export function memoryOf({ pid }, field) {
  return 1024 * Number(new RegExp(`^${field}:\\s*(\\d+)`, 'm').exec(readFileSync(`/proc/${pid}/status`, 'latin1'))[1]);
}
