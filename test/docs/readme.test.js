import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { docBlocks } from '../support/doc-blocks.js';
import { eventually } from '../support/eventually.js';
import { afterTest, runGridd, temporaryFolder } from '../support/grid.js';

const cwd = fileURLToPath(new URL('../..', import.meta.url));
const run = promisify(execFile);

const blocks = (language) => docBlocks('README.md', language);

test("the README's commands lead to a table that overflows and a listener that prints", async (t) => {
  const [start, sql] = blocks('sh');
  // The variables move the server off the usual port and folder, and leave the commands as they are.
  const dir = temporaryFolder(t);
  const server = spawn('sh', ['-c', start], { cwd, env: { ...process.env, GRIDD_DIR: dir, GRIDD_CLIENT_PORT: '0' } });
  const exited = once(server, 'close');
  afterTest(t, () => runGridd(['server', 'stop', '--dir', dir]).then(() => exited));
  let output = '';
  server.stdout.setEncoding('utf8').on('data', (text) => {
    output += text;
  });
  const port = await eventually(() => /listening on \S+:(\d+) /.exec(output)[1]);

  const { stdout } = await run('sh', ['-c', sql], { cwd, env: { ...process.env, GRIDD_PORT: port } });
  assert.match(stdout, /^\W*3\W+2\W+1\W*$/m);
  await eventually(() => assert.ok(output.includes(blocks('text')[0]), output));

  const program = `${blocks('js')[0].replace('1527', port)}console.log(JSON.stringify(rows));`;
  const driver = await run(process.execPath, ['--input-type=module', '-e', program], { cwd });
  assert.equal(driver.stdout, '[{"city":"Lyon"}]\n');
});
