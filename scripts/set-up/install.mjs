import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT_ROOT } from './project-root.mjs';
import { runStep } from './run-step.mjs';

/**
 * Installs the lock file's packages unless they are all in place.
 * @returns {void}
 */
export function installIfNeeded() {
  /** @type {Record<string, { version: string, optional?: boolean }>} */
  const locked = JSON.parse(readFileSync(join(PROJECT_ROOT, 'package-lock.json'), 'utf8')).packages;
  const complete = Object.entries(locked).every(
    ([path, { version, optional }]) => path === '' || optional || installedVersion(path) === version,
  );
  if (complete) return;
  console.error('Installing dependencies...');
  runStep('npm', ['ci', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error']);
}

/**
 * @param {string} packagePath
 * @returns {string | undefined}
 */
function installedVersion(packagePath) {
  const manifest = join(PROJECT_ROOT, packagePath, 'package.json');
  return existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')).version : undefined;
}
