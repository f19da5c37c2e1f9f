import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

export const CORPUS = fileURLToPath(new URL('../../../shared/sqllogictest', import.meta.url));
const RUNNER = fileURLToPath(new URL('../../build/tools/conformance/main.js', import.meta.url));

/** Runs what `npm run conformance` runs, and gives its exit status and all that it printed. */
export async function runConformance(...args) {
  const child = spawn(process.execPath, [RUNNER, ...args.map(String)]);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
  return { status, output: stdout + stderr };
}
