import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFiles } from './list-files.mjs';
import { PROJECT_ROOT } from './project-root.mjs';
import { runStep } from './run-step.mjs';

/**
 * @typedef {object} Project
 * @property {string} config
 * @property {string} rootDir
 * @property {string} outDir
 * @property {string[]} inputs Folders whose change makes the output stale.
 */

/** @type {Project} */
export const PRODUCT = { config: 'tsconfig.json', rootDir: 'src', outDir: 'dist', inputs: ['src'] };

/**
 * Imports the product by its package name, so it compiles second.
 * @type {Project}
 */
export const TOOLS = {
  config: 'tsconfig.tools.json',
  rootDir: '.',
  outDir: 'build',
  inputs: ['src', 'bin', 'bench', 'tools', 'scripts', 'examples'],
};

const STAMP = '.inputs-hash';

/**
 * Type-checks and compiles a project unless its output is current. The output is updated in place,
 * since a running server may still load files from it.
 * @param {Project} project
 * @returns {void}
 */
export function compileIfStale(project) {
  const stamp = join(PROJECT_ROOT, project.outDir, STAMP);
  const hash = hashInputs(project);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === hash) return;
  rmSync(stamp, { force: true });
  removeOrphans(project);
  runStep(process.execPath, ['node_modules/typescript/bin/tsc', '--project', project.config]);
  writeFileSync(stamp, hash);
}

/**
 * @param {Project} project
 * @returns {string}
 */
function hashInputs(project) {
  const sources = project.inputs
    .flatMap((folder) => listFiles(join(PROJECT_ROOT, folder)).map((path) => `${folder}/${path}`))
    .filter((path) => /\.[cm]?[jt]s$/.test(path));
  const hash = createHash('sha256');
  for (const path of ['package.json', 'package-lock.json', PRODUCT.config, project.config, ...sources]) {
    hash.update(`${path}\0`).update(readFileSync(join(PROJECT_ROOT, path)));
  }
  return hash.digest('hex');
}

/**
 * Removes the output of source files that no longer exist.
 * @param {Project} project
 * @returns {void}
 */
function removeOrphans({ rootDir, outDir }) {
  for (const path of listFiles(join(PROJECT_ROOT, outDir))) {
    const candidates = [path, path.replace(/\.(js|d\.ts)$/, '.ts')];
    if (!candidates.some((source) => existsSync(join(PROJECT_ROOT, rootDir, source)))) {
      rmSync(join(PROJECT_ROOT, outDir, path));
    }
  }
}
