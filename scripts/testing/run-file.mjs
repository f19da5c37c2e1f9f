import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setPriority } from 'node:os';
import { fileURLToPath } from 'node:url';

/**
 * @typedef {object} FileResult
 * @property {string} path
 * @property {boolean} hasPassed
 * @property {string} report What it printed, without its totals.
 * @property {Record<string, number>} totals
 * @property {number} elapsedMs
 */

export const TOTAL_NAMES = ['tests', 'suites', 'pass', 'fail', 'cancelled', 'skipped', 'todo'];
const TOTAL_LINE = new RegExp(`^ℹ (${TOTAL_NAMES.join('|')}|duration_ms) ([\\d.]+)\n`, 'gm');
/** A process that the file left behind may hold its output open for ever. */
const LAST_OUTPUT_MS = 5000;
const RUN_TOGETHER = fileURLToPath(new URL('run-together.mjs', import.meta.url));

/**
 * Runs a test file in a process of its own, or else several `files` under the name `path`. It fails if one runs no test.
 * @param {string} path
 * @param {{ files?: readonly string[], niceness: number, timeoutMs: number }} options
 * @returns {Promise<FileResult>}
 */
export async function runFile(path, { files = [path], niceness, timeoutMs }) {
  const startMs = performance.now();
  // Tests stay on loopback, and extra certificates would cost each of their processes 45 ms to load.
  const { NODE_EXTRA_CA_CERTS, NODE_TEST_CONTEXT, FORCE_COLOR, ...env } = process.env;
  const program = files.length === 1 ? files : [RUN_TOGETHER, ...files];
  const child = spawn(process.execPath, ['--test-reporter=spec', ...program], {
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: timeoutMs,
    killSignal: 'SIGKILL',
  });
  if (niceness > 0 && child.pid !== undefined) lowerPriority(child.pid, niceness);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      output += text;
    });
    child.once('exit', () => setTimeout(() => stream.destroy(), LAST_OUTPUT_MS).unref());
  }
  const [status, signal] = await once(child, 'close');

  const totals = Object.fromEntries([...output.matchAll(TOTAL_LINE)].map(([, name, count]) => [name, Number(count)]));
  let report = output.replace(TOTAL_LINE, '');
  // The reporter heads a suite with its name only if it has a test.
  const empty = files.filter((file) => (files.length === 1 ? !(totals.tests > 0) : !output.includes(`▶ ${file}\n`)));
  const hasPassed = status === 0 && empty.length === 0;
  if (!hasPassed && !(totals.fail > 0)) {
    const ending = child.killed
      ? `was stopped after ${timeoutMs / 1000} s`
      : `ended with ${signal ?? `status ${status}`}`;
    report += status === 0 ? `✖ ${empty.join(', ')} ran no test\n` : `✖ ${path} ${ending}\n`;
    totals.tests = (totals.tests ?? 0) + 1;
    totals.fail = 1;
  }
  return { path, hasPassed, report, totals, elapsedMs: performance.now() - startMs };
}

/**
 * @param {number} pid
 * @param {number} niceness
 * @returns {void}
 */
function lowerPriority(pid, niceness) {
  try {
    setPriority(pid, niceness);
  } catch {
    // The whole run has a lower priority already, or the process has ended.
  }
}
