import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

/** Test files run side by side, and apt refuses to: they queue on this file, which every Debian system has. */
const INSTALL_LOCK = '/etc/debian_version';
const SYSTEM_PATH = 'PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

/**
 * Installs a Debian package unless `providedPath` exists. An ordinary user needs sudo without a password.
 * `service` is a system service that installing starts, and that is then stopped and disabled.
 */
export function ensureDebianPackage(name: string, providedPath: string, service?: string): void {
  if (existsSync(providedPath)) return;
  if (!existsSync(INSTALL_LOCK)) throw new Error(`${providedPath} is missing, and this system is not Debian`);
  runAsRoot(['apt-get', 'update']);
  runAsRoot(['apt-get', 'install', '--yes', '--no-install-recommends', name]);
  if (!existsSync(providedPath)) throw new Error(`package ${name} did not provide ${providedPath}`);
  if (service === undefined) return;
  runAsRoot(['invoke-rc.d', service, 'stop']);
  runAsRoot(['update-rc.d', service, 'disable']);
}

function runAsRoot(words: readonly string[]): void {
  const asRoot = process.getuid?.() === 0 ? [] : ['sudo', '--non-interactive'];
  const command = [...asRoot, 'env', 'DEBIAN_FRONTEND=noninteractive', SYSTEM_PATH, ...words];
  const { status, stderr, error } = spawnSync('flock', [INSTALL_LOCK, ...command], { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error?.message ?? stderr}`);
}
