import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { ensureDebianPackage } from '../../../build/tools/services/debian-package.js';
import { onBothServers, runClient } from './servers.js';

const DRIVER = '/usr/share/java/postgresql.jar';
const [SESSION, SHOP] = ['JdbcSession.java', 'shop.sql'].map((name) => fileURLToPath(new URL(name, import.meta.url)));

test('the JDBC driver sees what it sees on PostgreSQL', async (t) => {
  ensureDebianPackage('default-jdk-headless', '/usr/bin/javac');
  ensureDebianPackage('libpostgresql-jdbc-java', DRIVER);
  const { gridd, postgres } = await onBothServers(t, (port) => {
    const url = `jdbc:postgresql://127.0.0.1:${port}/postgres?user=postgres&currentSchema=public`;
    return runClient('/usr/bin/java', ['-XX:TieredStopAtLevel=1', '-cp', DRIVER, SESSION, url, SHOP], port);
  });
  assert.match(gridd, /^imported keys null\|public\|customers\|id\|null\|public\|orders\|customer_id\|1\|/m);
  // PostgreSQL has more databases.
  assert.deepEqual(
    gridd.split('\n'),
    postgres.split('\n').filter((line) => !line.startsWith('catalogs template')),
  );
});
