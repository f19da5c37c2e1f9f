import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { eventually } from './eventually.js';
import { afterTest, GRIDD, temporaryFolder } from './grid.js';

export const CTRL_C = '\x03';
export const CTRL_D = '\x04';
export const UP = '\x1b[A';

const PRETEND_TERMINAL = new URL('pretend-terminal.js', import.meta.url).href;

/**
 * Starts the interactive `gridd sql` on pipes, and waits for its prompt. `type(keys, pattern)` sends keys, waits
 * until what has been printed since matches, and gives that without its control codes. `raw()` has those too.
 */
export async function startShell(t, port, { home = temporaryFolder(t), args = [] } = {}) {
  const child = spawn(process.execPath, ['--import', PRETEND_TERMINAL, GRIDD, 'sql', '--port', port, ...args], {
    env: { HOME: home, USERPROFILE: home, TERM: 'xterm' },
    cwd: home,
  });
  const exited = once(child, 'close').then(([status]) => status);
  afterTest(t, () => {
    child.kill('SIGKILL');
    return exited;
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      output += text;
    });
  }
  const type = (keys, pattern = /\ngridd[*!?]?> $/) => {
    const start = output.length;
    child.stdin.write(keys);
    return eventually(() => {
      const shown = stripVTControlCharacters(output.slice(start)).replaceAll('\r', '');
      assert.match(shown, pattern);
      return shown;
    });
  };
  return { type, exited, raw: () => output, home, historyPath: join(home, '.gridd_history'), greeting: await type('') };
}

/** What a terminal sends for a paste. */
export function pasted(text) {
  return `\x1b[200~${text}\x1b[201~`;
}
