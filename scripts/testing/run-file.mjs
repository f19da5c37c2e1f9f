import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setPriority } from 'node:os';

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

/**
 * Runs one test file in a process of its own. It fails if it runs no test.
 * @param {string} path
 * @param {{ niceness: number, timeoutMs: number }} options
 * @returns {Promise<FileResult>}
 */
export async function runFile(path, { niceness, timeoutMs }) {
  const startMs = performance.now();
  // Tests stay on loopback, and extra certificates would cost each of their processes 45 ms to load.
  const { NODE_EXTRA_CA_CERTS, NODE_TEST_CONTEXT, FORCE_COLOR, ...env } = process.env;
  const child = spawn(process.execPath, ['--test-reporter=spec', path], {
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
  const hasPassed = status === 0 && totals.tests > 0;
  if (!hasPassed && !(totals.fail > 0)) {
    const ending = child.killed
      ? `was stopped after ${timeoutMs / 1000} s`
      : `ended with ${signal ?? `status ${status}`}`;
    report += `✖ ${path} ${status === 0 ? 'ran no test' : ending}\n`;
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
