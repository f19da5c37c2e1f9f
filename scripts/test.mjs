// Usage: test.mjs [--services | --soak [--minutes N]] [PATH...]. A PATH keeps only the test files that start with it.
import { join } from 'node:path';
import { run } from 'node:test';
import { spec } from 'node:test/reporters';
import { parseArgs } from 'node:util';
import { buildProductIfStale, compileIfStale, TOOLS } from './set-up/compile.mjs';
import { installIfNeeded } from './set-up/install.mjs';
import { listFiles } from './set-up/list-files.mjs';
import { PROJECT_ROOT } from './set-up/project-root.mjs';

const FILE_TIMEOUT_MS = 15 * 60_000;

const { values, positionals } = parseArgs({
  options: { services: { type: 'boolean' }, soak: { type: 'boolean' }, minutes: { type: 'string', default: '20' } },
  allowPositionals: true,
});
const services = values.services === true;
const soak = values.soak === true;
const soakMs = soak ? Number(values.minutes) * 60_000 : 0;
if (soak && !(soakMs > 0)) {
  console.error('--minutes takes a number above 0');
  process.exit(1);
}
process.env.SOAK_MINUTES = values.minutes;

installIfNeeded();
buildProductIfStale();
compileIfStale(TOOLS);

const files = listFiles(join(PROJECT_ROOT, 'test'))
  .map((path) => `test/${path}`)
  .filter((path) => path.endsWith('.test.js') && path.startsWith('test/services/') === services)
  .filter((path) => path.startsWith('test/soak/') === soak)
  .filter((path) => positionals.length === 0 || positionals.some((prefix) => path.startsWith(prefix)));
if (files.length === 0) {
  console.error('no test files match');
  process.exit(1);
}

process.chdir(PROJECT_ROOT);
run({ files, concurrency: services ? 1 : 2, timeout: FILE_TIMEOUT_MS + soakMs })
  .on('test:fail', () => {
    process.exitCode = 1;
  })
  .compose(new spec())
  .pipe(process.stdout);
