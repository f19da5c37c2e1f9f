import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterTest, environment, GRIDD, runGridd, temporaryFolder } from './grid.js';

/** A server that an example starts takes a free port, and the commands after it go there. */
const GRIDD_FUNCTION = `gridd() {
  [ "$1 $2" = 'server start' ] || { "$NODE" "$MAIN" "$@"; return; }
  started=$("$NODE" "$MAIN" "$@") || return
  echo "$started"
  GRIDD_PORT=$(echo "$started" | sed -n 's/.*127\\.0\\.0\\.1:\\([0-9]*\\).*/\\1/p')
  [ -n "$GRIDD_PORT" ]
}`;

/** Replaces each key of `changes`, which must be there, so that no example reaches an address of the page's. */
export function adapt(example, changes) {
  return Object.entries(changes).reduce((text, [from, to]) => {
    assert.ok(text.includes(from), `the example no longer has "${from}"`);
    return text.replaceAll(from, to);
  }, example);
}

/** What a program's comments say that it prints. */
export function promisedOutput(program) {
  return Array.from(program.matchAll(/(?:^| )\/\/ (.*\n)/gm), ([, line]) => line).join('');
}

/**
 * Runs the manual's examples against `grid`, in the folder `cwd`. Port 1527 becomes the grid's, and paths under
 * /srv, /var, /mnt and /backups move into that folder. An example that fails rejects.
 */
export function exampleRunner(t, grid, { cwd = temporaryFolder(t), env } = {}) {
  const local = (text) =>
    text.replace(/\b1527\b/g, grid.port).replace(/(?<=^|[\s']|file:\/\/)\/(srv|var|mnt|backups)\//g, `${cwd}/$1/`);
  const path = (name) => resolve(cwd, local(name));
  const variables = () =>
    environment({ GRIDD_PORT: grid.port, GRIDD_CLIENT_PORT: 0, NODE: process.execPath, MAIN: GRIDD, ...env });

  async function output(program, args, folder, input = '') {
    const running = promisify(execFile)(program, args, { cwd: folder, env: variables() });
    running.child.stdin.on('error', () => {}).end(input);
    return (await running).stdout;
  }

  async function stopServers() {
    const pidFiles = readdirSync(cwd, { recursive: true }).filter((name) => basename(name) === 'gridd.pid');
    await Promise.all(pidFiles.map((name) => runGridd(['server', 'stop', '--dir', join(cwd, dirname(name))])));
  }
  afterTest(t, stopServers);

  return {
    local,
    path,
    read: (name) => readFileSync(path(name), 'utf8'),
    write(name, content) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), content);
    },
    /** Gives the rows, as arrays, of each statement that returns any. `warnings` has a pattern for each warning. */
    async sql(script, warnings = []) {
      const results = [];
      for (const sql of local(script).split(/;\s*$/m)) {
        if (sql.trim() !== '') results.push(await grid.client.query(sql, [], { rowMode: 'array' }));
      }
      const messages = results.flatMap(({ notices }) => notices.map(({ message }) => message));
      assert.equal(messages.length, warnings.length, `warnings: ${messages.join('; ')}`);
      for (const [index, pattern] of warnings.entries()) assert.match(messages[index], pattern);
      return results.filter(({ columns }) => columns?.length > 0).map(({ rows }) => rows);
    },
    /** Gives the standard output. */
    sh: (script, input) => output('sh', ['-ec', `${GRIDD_FUNCTION}\n${local(script)}`], cwd, input),
    /** Gives the standard output. It runs in the project's folder, where its imports are found. */
    js: (program) =>
      output(process.execPath, ['--input-type=module', '-e', local(program)], new URL('../..', import.meta.url)),
  };
}
