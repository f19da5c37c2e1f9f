import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, renameSync, statSync } from 'node:fs';
import { systemErrorText } from '../../server/system-error-text.js';
import { createFolder } from '../../storage/disk/create-folder.js';
import { CommandError } from '../command-error.js';
import { etcdArguments } from './etcd-arguments.js';
import type { LocatorFlags, LocatorPlan } from './locator-plan.js';
import { locatorLogPath } from './locator-record.js';

const MAX_LOG_BYTES = 16 * 1024 * 1024;
const INSTALL_ADVICE =
  'Install etcd 3.4 or later: "apt install etcd-server" on Debian or Ubuntu, "dnf install etcd" on Fedora, ' +
  '"brew install etcd" on macOS. If it is not on the PATH, name it with --etcd';

/** Resolves once the process exists. Throws `CommandError`. */
export async function spawnEtcd(
  { dir, etcd = 'etcd', foreground }: LocatorFlags,
  plan: LocatorPlan,
): Promise<ChildProcess> {
  const log = openLog(dir);
  // etcd refuses to start if one of its variables says the same as a flag.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(ETCD|GRIDD)_/.test(name)));
  if (process.arch === 'arm64') env.ETCD_UNSUPPORTED_ARCH = 'arm64';
  try {
    const child = spawn(etcd, etcdArguments(dir, plan), {
      env,
      detached: !foreground,
      windowsHide: true,
      stdio: ['ignore', log, log],
    });
    await once(child, 'spawn');
    return child;
  } catch (error) {
    throw new CommandError(`cannot run ${etcd}: ${systemErrorText(error)}. ${INSTALL_ADVICE}`);
  } finally {
    closeSync(log);
  }
}

function openLog(dir: string): number {
  const path = locatorLogPath(dir);
  try {
    createFolder(dir);
    if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES) renameSync(path, `${path}.1`);
    return openSync(path, 'a');
  } catch (error) {
    throw new CommandError(`cannot write to ${dir}: ${systemErrorText(error)}`);
  }
}
