import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFiles } from './list-files.mjs';
import { isInPageFolder } from './page-folders.mjs';
import { PROJECT_ROOT } from './project-root.mjs';
import { runStep } from './run-step.mjs';

/**
 * @typedef {object} Project
 * @property {string} config
 * @property {string} rootDir
 * @property {string} outDir
 * @property {string[]} inputs Folders whose change makes the output stale.
 * @property {string[]} [afterwards] Scripts that work on the compiler's output.
 */

/** @type {Project} */
const PRODUCT = {
  config: 'tsconfig.json',
  rootDir: 'src',
  outDir: 'dist',
  inputs: ['src'],
  afterwards: ['scripts/bundle-command.mjs'],
};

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

/** Where the `gridd` command is bundled to. */
export const COMMAND_BUNDLE = 'dist/bundled';

const STAMP = '.inputs-hash';
const PAGES_STAMP = 'dist/.pages-hash';
const PAGES_SCRIPT = 'scripts/bundle-pages.mjs';

/**
 * Type-checks and compiles a project unless its output is current. The output is updated in place,
 * since a running server may still load files from it.
 * @param {Project} project
 * @returns {void}
 */
export function compileIfStale(project) {
  const sources = filesOf(project.inputs).filter((path) => /\.[cm]?[jt]s$/.test(path) && !isInPageFolder(path));
  const { afterwards = [] } = project;
  runIfStale(join(project.outDir, STAMP), [PRODUCT.config, project.config, ...afterwards, ...sources], () => {
    removeOrphans(project);
    runStep(process.execPath, ['node_modules/typescript/bin/tsc', '--project', project.config]);
    for (const script of afterwards) runStep(process.execPath, [script]);
  });
}

/**
 * Builds all that the package ships: the compiled product, and the bundles of its browser applications.
 * @returns {void}
 */
export function buildProductIfStale() {
  compileIfStale(PRODUCT);
  runIfStale(PAGES_STAMP, [PAGES_SCRIPT, ...filesOf(PRODUCT.inputs)], () => runStep(process.execPath, [PAGES_SCRIPT]));
}

/**
 * @param {string} stampPath Holds the hash of the inputs of the last run that succeeded.
 * @param {string[]} inputs
 * @param {() => void} step
 * @returns {void}
 */
function runIfStale(stampPath, inputs, step) {
  const stamp = join(PROJECT_ROOT, stampPath);
  const hash = createHash('sha256');
  for (const path of ['package.json', 'package-lock.json', ...inputs]) {
    hash.update(`${path}\0`).update(readFileSync(join(PROJECT_ROOT, path)));
  }
  const digest = hash.digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  rmSync(stamp, { force: true });
  step();
  writeFileSync(stamp, digest);
}

/**
 * @param {string[]} folders
 * @returns {string[]}
 */
function filesOf(folders) {
  return folders.flatMap((folder) => listFiles(join(PROJECT_ROOT, folder)).map((path) => `${folder}/${path}`));
}

/**
 * Removes the output of source files that no longer exist. The bundler looks after its own folders.
 * @param {Project} project
 * @returns {void}
 */
function removeOrphans({ rootDir, outDir }) {
  for (const path of listFiles(join(PROJECT_ROOT, outDir))) {
    if (isInPageFolder(`${rootDir}/${path}`) || `${outDir}/${path}`.startsWith(`${COMMAND_BUNDLE}/`)) continue;
    const candidates = [path, path.replace(/\.(js|d\.ts)$/, '.ts')];
    if (!candidates.some((source) => existsSync(join(PROJECT_ROOT, rootDir, source)))) {
      rmSync(join(PROJECT_ROOT, outDir, path));
    }
  }
}
