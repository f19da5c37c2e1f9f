import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

/** Test files run side by side, and apt refuses to: they queue on this file, which every Debian system has. */
const INSTALL_LOCK = '/etc/debian_version';
const SYSTEM_PATH = 'PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

/** The system services that packages bring. Tests start servers of their own, so these are not to start at boot. */
const SERVICES: Readonly<Record<string, string>> = {
  'etcd-server': 'etcd',
  'postgresql-15': 'postgresql',
  'rabbitmq-server': 'rabbitmq-server',
  'redis-server': 'redis-server',
  tarantool: 'tarantool',
};

/** Installs its arguments. Debian starts no service while policy-rc.d exits with 101; a system's own policy stays. */
const INSTALL_SCRIPT = `
set -e
policy=/usr/sbin/policy-rc.d
if [ ! -e $policy ]; then
  trap 'rm -f $policy' EXIT
  trap 'exit 1' HUP INT TERM
  printf '#!/bin/sh\\nexit 101\\n' >$policy
  chmod +x $policy
fi
apt-get update
apt-get install --yes --no-install-recommends "$@"
`;

const asked = new Set<string>();

/** Installs a Debian package unless `providedPath` exists. An ordinary user needs sudo without a password. */
export function ensureDebianPackage(name: string, providedPath: string): void {
  ensureDebianPackages({ [name]: providedPath });
}

/** The same for several packages, in one call of apt. */
export function ensureDebianPackages(providedPaths: Readonly<Record<string, string>>): void {
  const isDebian = existsSync(INSTALL_LOCK);
  // Another file's installation may be half done.
  if (isDebian && Object.keys(providedPaths).some((name) => !asked.has(name)))
    spawnSync('flock', ['--shared', INSTALL_LOCK, 'true']);
  for (const name of Object.keys(providedPaths)) asked.add(name);
  const missing = Object.keys(providedPaths).filter((name) => !existsSync(providedPaths[name]));
  if (missing.length === 0) return;
  if (!isDebian) {
    throw new Error(`${providedPaths[missing[0]]} is missing, and this system is not Debian`);
  }
  const newServices = missing.flatMap((name) => SERVICES[name] ?? []).filter((service) => !hasService(service));
  runAsRoot(`installing ${missing.join(', ')}`, ['sh', '-c', INSTALL_SCRIPT, 'sh', ...missing]);
  for (const name of missing) {
    if (!existsSync(providedPaths[name])) throw new Error(`package ${name} did not provide ${providedPaths[name]}`);
  }
  for (const service of newServices.filter(hasService)) {
    runAsRoot(`disabling ${service}`, ['update-rc.d', service, 'disable']);
  }
}

function hasService(service: string): boolean {
  return existsSync(`/etc/init.d/${service}`);
}

function runAsRoot(purpose: string, words: readonly string[]): void {
  const asRoot = process.getuid?.() === 0 ? [] : ['sudo', '--non-interactive'];
  const command = [...asRoot, 'env', 'DEBIAN_FRONTEND=noninteractive', SYSTEM_PATH, ...words];
  const { status, stderr, error } = spawnSync('flock', [INSTALL_LOCK, ...command], {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (status !== 0) throw new Error(`${purpose} failed: ${error?.message ?? stderr}`);
}
