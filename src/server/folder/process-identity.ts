import { spawnSync } from 'node:child_process';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';

const IS_LINUX = process.platform === 'linux';

/** Names the set of processes whose ids mean something here. Another machine or container has another name. */
export function processSpace(): string {
  return IS_LINUX ? `${hostname()} ${readlinkSync('/proc/self/ns/pid')}` : hostname();
}

/** What tells a process from a later one with the same id. Null if it has ended, even if it is not yet reaped. */
export function processBirth(pid: number): string | null {
  if (IS_LINUX) return birthFromProc(pid);
  if (process.platform === 'win32') return exists(pid) ? 'running' : null;
  const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC' };
  const { stdout } = spawnSync('ps', ['-o', 'state=', '-o', 'lstart=', '-p', String(pid)], { encoding: 'utf8', env });
  return /^\s*[^Z\s]\S*\s+(.*\S)/.exec(stdout ?? '')?.[1] ?? null;
}

function birthFromProc(pid: number): string | null {
  let stat: string;
  try {
    stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
  } catch {
    return null;
  }
  // The fields after the command's name, which may itself hold blanks and brackets. See proc(5).
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const [state, threadCount, startTicks] = [fields[0], fields[17], fields[19]];
  // The first thread of a killed process is a zombie while the others may still be writing.
  if ((state === 'Z' || state === 'X') && Number(threadCount) <= 1) return null;
  return `${readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim()} ${startTicks}`;
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
