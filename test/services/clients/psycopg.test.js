import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { ensureDebianPackage } from '../../../build/tools/services/debian-package.js';
import { onBothServers, runClient } from './servers.js';

const SESSION = fileURLToPath(new URL('psycopg_session.py', import.meta.url));

test('psycopg 3 sees what it sees on PostgreSQL', async (t) => {
  ensureDebianPackage('python3-psycopg', '/usr/lib/python3/dist-packages/psycopg');
  const { gridd, postgres } = await onBothServers(t, (port) => runClient('/usr/bin/python3', [SESSION], port));
  assert.match(gridd, /^executemany: 100$.*^cancelled: '57014'$/ms);
  assert.equal(gridd, postgres);
});
