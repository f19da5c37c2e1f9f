import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { afterTest, runGridd, temporaryFolder } from '../support/grid.js';

test('npm start passes on its flags, and ending npm stops the server cleanly', async (t) => {
  const dir = temporaryFolder(t);
  afterTest(t, () => runGridd(['server', 'stop', '--dir', dir]));
  const npm = spawn('npm', ['start', '--silent', '--', '--dir', dir, '--client-port', '0'], {
    cwd: new URL('../..', import.meta.url),
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  assert.match(String((await once(npm.stdout, 'data'))[0]), /^gridd is listening on 127\.0\.0\.1:\d+ /);
  npm.kill('SIGTERM');
  await eventually(() => assert.match(readFileSync(join(dir, 'gridd.log'), 'utf8'), /server stopped/));
});
