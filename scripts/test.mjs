// Usage: test.mjs [--services | --all | --soak [--minutes N]] [--lanes N] [PATH...].
// A PATH keeps only the test files that start with it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { buildProductIfStale, compileIfStale, TOOLS } from './set-up/compile.mjs';
import { installIfNeeded } from './set-up/install.mjs';
import { listFiles } from './set-up/list-files.mjs';
import { PROJECT_ROOT } from './set-up/project-root.mjs';
import { weighFile } from './testing/file-weight.mjs';
import { groupFiles } from './testing/group-files.mjs';
import { runFile, TOTAL_NAMES } from './testing/run-file.mjs';
import { runSideBySide } from './testing/schedule.mjs';

const FILE_TIMEOUT_MS = 15 * 60_000;
const MAX_DEFAULT_LANES = 6;

const { values, positionals } = parseArgs({
  options: {
    services: { type: 'boolean', default: false },
    all: { type: 'boolean', default: false },
    soak: { type: 'boolean', default: false },
    minutes: { type: 'string', default: '20' },
    // One more than the cores, since a file spends part of its time waiting.
    lanes: { type: 'string', default: String(Math.min(availableParallelism() + 1, MAX_DEFAULT_LANES)) },
  },
  allowPositionals: true,
});
const soakMs = values.soak ? Number(values.minutes) * 60_000 : 0;
if (values.soak && !(soakMs > 0)) refuse('--minutes takes a number above 0');
if (!/^[1-9]\d{0,2}$/.test(values.lanes)) refuse('--lanes takes a whole number from 1 to 999');
process.env.SOAK_MINUTES = values.minutes;

installIfNeeded();
buildProductIfStale();
compileIfStale(TOOLS);

process.chdir(PROJECT_ROOT);
const files = listFiles('test')
  .map((path) => `test/${path}`)
  .filter((path) => path.endsWith('.test.js') && path.startsWith('test/soak/') === values.soak)
  .filter((path) => positionals.length === 0 || positionals.some((prefix) => path.startsWith(prefix)))
  .map(weighFile)
  .filter(({ needsServices }) => values.all || needsServices === values.services);
if (files.length === 0) refuse('no test files match');

/** @type {import('./testing/run-file.mjs').FileResult[]} */
const results = [];
const startMs = performance.now();
await runSideBySide(groupFiles(files), {
  lanes: Number(values.lanes),
  // A few chosen files install just what they need.
  servicesReady: (values.services || values.all) && positionals.length === 0 ? installServices() : Promise.resolve(),
  async run({ path, files }, niceness) {
    const result = await runFile(path, { files, niceness, timeoutMs: Math.ceil(FILE_TIMEOUT_MS + soakMs) });
    results.push(result);
    console.log(`# ${path} (${(result.elapsedMs / 1000).toFixed(1)} s)\n${result.report}`);
  },
});

for (const name of TOTAL_NAMES) {
  console.log(`ℹ ${name} ${results.reduce((sum, { totals }) => sum + (totals[name] ?? 0), 0)}`);
}
console.log(`ℹ duration_ms ${Math.round(performance.now() - startMs)}`);
for (const { path } of results.filter(({ hasPassed }) => !hasPassed)) {
  console.log(`✖ ${path}`);
  process.exitCode = 1;
}

/**
 * If this fails, each file that lacks a package tries again for itself, and fails with the reason.
 * @returns {Promise<void>}
 */
async function installServices() {
  await once(spawn(process.execPath, ['build/tools/services/install-packages.js'], { stdio: 'inherit' }), 'exit');
}

/**
 * @param {string} message
 * @returns {never}
 */
function refuse(message) {
  console.error(message);
  process.exit(1);
}
