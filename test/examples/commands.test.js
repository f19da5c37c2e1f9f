import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { startGrid } from '../support/grid.js';

const LOCKERS = "{ lockers: 1000, total: 500500, label: 'locker 999' }\n";
const COUNTS = '1000 entries wrote one row each\n';
const OUTPUTS = new Map([
  ['batch-of-parameters', COUNTS + LOCKERS],
  ['batch-of-statements', COUNTS + LOCKERS],
  ['mixed-parameters', LOCKERS],
  ['named-parameters', LOCKERS],
  ['positional-parameters', LOCKERS],
  ['typed-parameter', 'last: 9 hives\nfirst: 4 hives in Vesny\n'],
]);

test('the TypeScript examples of commands run as the build has compiled them', async (t) => {
  const { port, client } = await startGrid(t);
  for (const file of readdirSync(new URL('../../examples/commands', import.meta.url))) {
    const name = file.replace(/\.ts$/, '');
    await t.test(name, async () => {
      const program = fileURLToPath(new URL(`../../build/examples/commands/${name}.js`, import.meta.url));
      const { stdout } = await promisify(execFile)(process.execPath, [program, `server=127.0.0.1:${port}`]);
      assert.equal(stdout, OUTPUTS.get(name));
      assert.deepEqual((await client.query('SELECT table_name FROM sys.table_stats')).rows, []);
    });
  }
});
