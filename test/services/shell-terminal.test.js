import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { ensureDebianPackage } from '../../build/tools/services/debian-package.js';
import { eventually } from '../support/eventually.js';
import { afterTest, GRIDD, startGrid, temporaryFolder } from '../support/grid.js';

const TMUX = '/usr/bin/tmux';

/** Bash in a tmux server of the test's own, with `gridd` as a function. */
async function openTerminal(t) {
  ensureDebianPackage('tmux', TMUX);
  const home = temporaryFolder(t);
  const env = { PATH: process.env.PATH, HOME: home, LANG: 'C.UTF-8', NODE: process.execPath, GRIDD };
  const tmux = async (...args) =>
    (await promisify(execFile)(TMUX, ['-u', '-S', join(home, 'tmux'), ...args], { env, cwd: home })).stdout;
  writeFileSync(join(home, 'rc'), `PS1='$ '; unset HISTFILE; alias gridd='"$NODE" "$GRIDD"'`);
  await tmux('-f', '/dev/null', 'new-session', '-d', '-x', '80', '-y', '40', 'bash', '--rcfile', 'rc');
  afterTest(t, () => tmux('kill-server'));
  return {
    // In hex, since tmux reads a final semicolon as its own.
    type: (text) => tmux('send-keys', '-H', ...Buffer.from(text).toString('hex').match(/../g)),
    press: (...keys) => tmux('send-keys', ...keys),
    async paste(text) {
      writeFileSync(join(home, 'paste'), text);
      await tmux('load-buffer', 'paste', ';', 'paste-buffer', '-p');
    },
    /** Waits until the screen ends with these lines. */
    shows: (...lines) =>
      eventually(async () => {
        const screen = (await tmux('capture-pane', '-p')).replace(/^Time: [\d.]+ m?s$/gm, 'Time');
        assert.deepEqual(screen.trimEnd().split('\n').slice(-lines.length), lines);
      }),
  };
}

test('the shell in a real terminal', async (t) => {
  const { port } = await startGrid(t);
  const { type, press, paste, shows } = await openTerminal(t);
  await type(`gridd sql --port ${port}\r`);
  await shows('gridd>');

  await paste(
    "CREATE TABLE plugs (\n\tname TEXT, watts INT);\nINSERT INTO plugs VALUES ('台所', 5), (E'\\x1b[2J', 60);\n",
  );
  await shows('INSERT 2', 'Time', 'gridd>');

  await type('SELECT * FROM pl\t');
  await shows('gridd> SELECT * FROM plugs');
  await type(' p\rORDER BY p.\t\t');
  await shows('name   watts', '', '    -> ORDER BY p.');
  await type('w\t');
  await shows('    -> ORDER BY p.watts');
  await type(';\r');
  await shows(
    'name    | watts',
    '--------+------',
    '台所    |     5',
    '\\x1b[2J |    60',
    '(2 rows)',
    'Time',
    'gridd>',
  );

  await press('Up', 'Left');
  await type(' DESC');
  await shows('Time', 'gridd> SELECT * FROM plugs p', 'ORDER BY p.watts DESC;');
  await press('C-c');
  await shows('ORDER BY p.watts DESC;^C', 'gridd>');

  await type('BEGIN; SELECT pg_sleep(1000);\r');
  await shows('BEGIN', 'Time');
  await press('C-c');
  await shows('^C', 'ERROR 57014: canceling statement due to user request', 'AT: line 1, column 8', 'gridd!>');
  await type('ROLLBACK;\rSELECT ');
  await shows('gridd> SELECT');

  await press('C-z');
  await shows('$');
  await type('fg\r');
  await shows('gridd> SELECT');
  await type('wats FROM plugs;');
  await press('C-u', 'C-d');
  await shows('$');
  await type('echo $?; stty -a | grep -o ".icanon"\r');
  await shows('0', ' icanon', '$');

  await type(`gridd sql --port ${port} --format csv > out.csv\r`);
  await shows('gridd>');
  await type('SELECT * ');
  await press('Up', 'Enter');
  await shows('gridd> SELECT * FROM plugs p', 'ORDER BY p.watts;', 'Time', 'gridd>');
  await type('exit\r');
  await shows('$');
  await type('head -2 out.csv\r');
  await shows('name,watts', '台所,5', '$');
});
