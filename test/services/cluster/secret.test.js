import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { makeCertificates } from '../../support/certificates.js';
import { startCluster } from '../../support/cluster.js';
import { rowsOf, runAll } from '../../support/sql-checks.js';

test('members link over TLS, and a server with another secret does not join them', async (t) => {
  const { certFile, keyFile, caFile } = makeCertificates(t);
  const secret = 'known only to the members';
  const tls = ['--tls-cert', certFile, '--tls-key', keyFile, '--tls-ca', caFile, '--tls-optional'];
  const options = { members: 2, args: [...tls, '--member-timeout=20000'], env: { GRIDD_CLUSTER_SECRET: secret } };
  const cluster = await startCluster(t, options);
  const [first, second] = cluster.members;
  await runAll(first.client, 'CREATE TABLE t (id INT PRIMARY KEY)', 'INSERT INTO t VALUES (1)');
  assert.deepEqual(await rowsOf(second.client, 'SELECT * FROM t'), [[1]]);

  const stranger = cluster.add({ env: { GRIDD_CLUSTER_SECRET: 'a guess, and a wrong one' } });
  await assert.rejects(stranger, /error: .*do not have the same cluster secret/);
  assert.deepEqual(await rowsOf(first.client, 'SELECT count(*) FROM sys.members'), [[2]]);
  const shown = JSON.stringify([first.log(), first.output, readFileSync(`/proc/${first.pid}/cmdline`, 'utf8')]);
  assert.equal(shown.includes(secret), false);
});
