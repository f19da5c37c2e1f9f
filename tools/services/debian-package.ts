import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

/** Test files run side by side, and apt refuses to: they queue on this file, which every Debian system has. */
const INSTALL_LOCK = '/etc/debian_version';

/** Installs a Debian package unless `providedPath` exists. An ordinary user needs sudo without a password. */
export function ensureDebianPackage(name: string, providedPath: string): void {
  if (existsSync(providedPath)) return;
  if (!existsSync(INSTALL_LOCK)) throw new Error(`${providedPath} is missing, and this system is not Debian`);
  runApt(['update']);
  runApt(['install', '--yes', '--no-install-recommends', name]);
  if (!existsSync(providedPath)) throw new Error(`package ${name} did not provide ${providedPath}`);
}

function runApt(aptArguments: readonly string[]): void {
  const asRoot = process.getuid?.() === 0 ? [] : ['sudo', '--non-interactive'];
  const command = [...asRoot, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', ...aptArguments];
  const { status, stderr, error } = spawnSync('flock', [INSTALL_LOCK, ...command], { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error?.message ?? stderr}`);
}
