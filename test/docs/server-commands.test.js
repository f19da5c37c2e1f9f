// The examples that start servers of their own.
import assert from 'node:assert/strict';
import { copyFileSync, existsSync, mkdirSync } from 'node:fs';
import { basename } from 'node:path';
import { test } from 'node:test';
import { securityFlags } from '../../dist/cli/server/security-flags.js';
import { makeCertificates } from '../support/certificates.js';
import { docBlock, projectFile } from '../support/doc-blocks.js';
import { adapt, exampleRunner } from '../support/example-runner.js';
import { startGrid } from '../support/grid.js';

const makeFolders = (path, ...names) => names.map((name) => mkdirSync(path(name), { recursive: true }));

const PAGES = {
  async 'server.md'({ sh, path }) {
    makeFolders(path, 'listeners');
    assert.match(await sh(docBlock('docs/server.md', 'gridd server status')), /rows_in_memory/);
    assert.deepEqual(
      ['store', 'gridd.pid'].map((name) => existsSync(path(`/var/lib/gridd/${name}`))),
      [true, false],
    );
  },

  async 'driver.md'({ sh, js }) {
    const port = (await sh(`${docBlock('docs/driver.md', '--allow-origin')}echo "$GRIDD_PORT"`)).match(/\d+(?=\n$)/);
    const outcomes = await js(`import { once } from 'node:events';
      import WebSocket from 'ws';
      for (const origin of ['http://localhost:5173', 'http://localhost:5174']) {
        const socket = new WebSocket('ws://127.0.0.1:${port}/', 'gridd.v1', { origin });
        console.log(await once(socket, 'open').then(() => 'open', ({ message }) => message.slice(-3)));
        socket.terminate();
      }`);
    assert.equal(outcomes, 'open\n403\n');
  },

  async 'files.md'({ sh, path, read }) {
    makeFolders(path, '/srv/exchange', '/srv/reports');
    await sh(`${docBlock('docs/files.md', '--allow-files')}
      gridd sql -c "COPY (SELECT 1) TO 'one.txt'; COPY (SELECT 2) TO '/srv/reports/two.txt'"`);
    assert.deepEqual([read('/srv/exchange/one.txt'), read('/srv/reports/two.txt')], ['1\n', '2\n']);
  },

  async 'persistence.md'({ sql, sh, path }) {
    makeFolders(path, '/mnt/fast', '/backups/', '/var/lib/');
    await sql(`${docBlock('docs/persistence.md', 'CREATE DISKSTORE ledgers')}INSERT INTO accounts VALUES (1, 250);`);
    const output = await sh(`${docBlock('docs/persistence.md', 'gridd backup /backups/monday --port')}
      gridd sql --format json -c 'SELECT * FROM accounts'
      gridd server stop --dir /var/lib/gridd-new
      mv /var/lib/gridd-new /var/lib/gridd
      ${docBlock('docs/persistence.md', 'gridd disk-store validate')}`);
    assert.match(output, /\[\{"id":1,"cents":250\}\].*accounts\D+1\b/s);
  },

  async 'security.md'({ sh, path }, t) {
    const { certFile, keyFile, caFile } = makeCertificates(t);
    for (const file of [certFile, keyFile, caFile]) copyFileSync(file, path(basename(file)));
    const onLoopback = { '0.0.0.0': '127.0.0.1', 'grid.example.com': '127.0.0.1' };
    const script = `gridd server start
      gridd sql <<'SQL'\n${docBlock('docs/security.md', 'CREATE USER admin')}SQL
      export GRIDD_PASSWORD='battery staple'
      ${adapt(docBlock('docs/security.md', '--tls-cert server.pem'), onLoopback)}`;
    const output = await sh(script, 'SELECT privilege, object_name FROM sys.grants');
    assert.match(output, /SELECT +\| parcels\nINSERT +\| parcels\n\(2 rows\)/);
  },
};

test("the manual's commands for servers do what their pages say", { concurrency: true }, async (t) => {
  const grid = await startGrid(t);
  await Promise.all(
    Object.entries(PAGES).map(([page, check]) => t.test(page, (t) => check(exampleRunner(t, grid), t))),
  );
});

test('security.md has every flag', () => {
  const page = projectFile('docs/security.md');
  assert.deepEqual(
    securityFlags().filter(({ long }) => !page.includes(`\`${long}`)),
    [],
  );
});
