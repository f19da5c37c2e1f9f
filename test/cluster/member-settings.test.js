import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { serverSettings } from '../../dist/server/server-settings.js';
import { makeCertificates } from '../support/certificates.js';
import { temporaryFolder } from '../support/grid.js';

const SECRET = 'sixteen or more letters';
const settingsOf = (options) => serverSettings({ locators: 'a.example.com:1', ...options }).cluster;
const refuses = (options, message) => assert.throws(() => settingsOf(options), { name: 'StartupError', message });

delete process.env.GRIDD_CLUSTER_SECRET;

test('locators are read in every spelling, and without them a server is single', () => {
  const locators = 'localhost[10101], A.example.com:2379,b.example.com,https://c.example.com:1/,[::1]:2,::1[3],';
  assert.deepEqual(settingsOf({ locators }).locators, [
    'http://127.0.0.1:10101',
    'http://a.example.com:2379',
    'http://b.example.com:10334',
    'https://c.example.com:1',
    'http://[::1]:2',
    'http://[::1]:3',
  ]);
  for (const bad of ['a:0', 'a:65536', 'a[1', 'a b', 'ftp://a:1', 'a:1/path']) refuses({ locators: bad }, /not a loc/);
  refuses({ locators: 'http://me:hidden@a:1' }, /^"\.\.\.@a:1"/);
  refuses({ locators: '' }, /empty/);
  assert.equal(serverSettings({ serverGroups: 'a' }).cluster, null);
});

test('names, groups and the time limit are checked', () => {
  const { serverGroups, timeoutMs, clusterName } = settingsOf({ serverGroups: 'East, west,EAST' });
  assert.deepEqual([serverGroups, timeoutMs, clusterName], [['east', 'west'], 3000, 'gridd']);
  refuses({ clusterName: 'a/b' }, /cannot name a cluster/);
  refuses({ memberTimeoutMs: 500 }, /from 2000/);
  refuses({ advertiseAddress: '0.0.0.0' }, /cannot advertise/);
  refuses({ advertiseAddress: 'a.example.com:1527' }, /without a port/);
});

test('a member beyond loopback needs a secret, which any editor may have saved', (t) => {
  refuses({ host: '192.0.2.1' }, /needs the cluster's secret/);
  refuses({ advertiseAddress: 'a.example.com' }, /needs the cluster's secret/);
  refuses({ clusterSecret: 'short' }, /at least 16/);
  const clusterSecretFile = join(temporaryFolder(t), 'secret');
  refuses({ clusterSecretFile }, /cannot read the cluster's secret/);
  const wide = Buffer.from(`\ufeff${SECRET}\r\n`, 'utf16le');
  for (const content of [SECRET, `${SECRET}\n`, `\ufeff${SECRET}\r\n`, wide, Buffer.from(wide).swap16()]) {
    writeFileSync(clusterSecretFile, content);
    assert.equal(settingsOf({ host: '192.0.2.1', clusterSecretFile }).secret, SECRET);
  }
  process.env.GRIDD_CLUSTER_SECRET = SECRET;
  t.after(() => delete process.env.GRIDD_CLUSTER_SECRET);
  assert.equal(settingsOf({ host: '192.0.2.1' }).secret, SECRET);
});

test("the port's certificate serves the links, and naming an authority turns on TLS to the locators", (t) => {
  const { certFile, keyFile, caFile, ca } = makeCertificates(t);
  const withoutAuthority = settingsOf({ tls: { certFile, keyFile } });
  assert.equal(withoutAuthority.tls.cert, readFileSync(certFile, 'utf8'));
  assert.deepEqual(withoutAuthority.locators, ['http://a.example.com:1']);
  for (const options of [{ tls: { certFile, keyFile, caFile } }, { locatorTls: { caFile } }]) {
    const { locators, etcdTls } = settingsOf(options);
    assert.deepEqual([locators, etcdTls.ca], [['https://a.example.com:1'], ca]);
  }
});
