import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { etcdProgram } from '../../../build/tools/services/etcd.js';
import { tryListening } from '../../../dist/cli/locator/locator-plan.js';
import { EtcdClient } from '../../../dist/cluster/etcd/etcd-client.js';
import { makeCertificates } from '../../support/certificates.js';
import { eventually } from '../../support/eventually.js';
import { afterTest, runGridd, temporaryFolder } from '../../support/grid.js';

const env = { GRIDD_ETCD: etcdProgram(), ETCD_NAME: 'left over from another etcd' };

/** Runs `gridd locator` on a folder of its own. */
function locatorIn(t) {
  const dir = join(temporaryFolder(t), 'locator folder');
  const run = (command, ...args) => runGridd(['locator', command, `-dir=${dir}`, ...args], { env });
  afterTest(t, () => run('stop'));
  return {
    dir,
    run,
    async start(...args) {
      const { status, stdout, stderr } = await run('start', ...args);
      assert.deepEqual([status, stderr], [0, '']);
      return /listening on (\S+)/.exec(stdout)[1];
    },
    async refuses(args, message) {
      const { status, stderr } = await run('start', ...args);
      assert.match(stderr, /^error: .*\n$/);
      assert.match(stderr, message);
      assert.equal(status, 1);
    },
  };
}

function clientOf(t, endpoints, tls) {
  const client = new EtcdClient({ endpoints, tls });
  afterTest(t, () => client.close());
  return client;
}

/** Locators of a group also use the port 100 above their own. */
async function groupPorts() {
  const ports = new Set();
  while (ports.size < 3) {
    const { port } = await tryListening('127.0.0.1', 0);
    await tryListening('127.0.0.1', port + 100).then(
      () => ports.add(port),
      () => {},
    );
  }
  return [...ports];
}

describe('gridd locator', { concurrency: true }, () => {
  test('one locator starts, keeps its data through a crash, and stops', async (t) => {
    const locator = locatorIn(t);
    assert.equal((await locator.run('status')).status, 3);
    const address = await locator.start('-peer-discovery-port=0');
    await clientOf(t, [address]).transact([], [{ put: 'a', value: 'kept' }]);
    assert.match((await locator.run('status')).stdout, /^status: +running\n.*role: +leader\netcd: +3\./s);
    await locator.refuses([], /already running/);
    await locatorIn(t).refuses(['--peer-discovery-port', address.split(':')[1]], /address already in use/);

    process.kill(Number(readFileSync(join(locator.dir, 'locator.pid'), 'utf8')), 'SIGKILL');
    await eventually(async () => assert.equal((await locator.run('stop')).status, 1));
    const [port, ...others] = await groupPorts();
    const group = others.map((other) => `localhost[${other}]`).join(',');
    await locator.refuses(['--peer-discovery-port', port, '--locators', group], /was made to run alone/);
    const again = clientOf(t, [await locator.start('--peer-discovery-port', port)]);
    assert.equal(String((await again.get('a')).value), 'kept');
    assert.equal((await locator.run('stop')).status, 0);
    assert.equal(existsSync(join(locator.dir, 'locator.pid')), false);
    await assert.rejects(again.get('a'), /ECONNREFUSED/);
  });

  test('three locators with TLS serve only those with a certificate, and outlast one of them', async (t) => {
    const { certFile, keyFile, caFile, ca } = makeCertificates(t);
    const ports = await groupPorts();
    const group = ports.map((port) => `localhost[${port}]`).join(',');
    const flags = ['--locators', group, '--tls-cert', certFile, '--tls-key', keyFile, '--tls-ca', caFile];
    const locators = ports.map(() => locatorIn(t));
    const start = (index) => locators[index].start('--peer-discovery-port', ports[index], ...flags);
    const endpoints = [await start(0), ...(await Promise.all([start(1), start(2)]))];
    const client = clientOf(t, endpoints, { cert: readFileSync(certFile), key: readFileSync(keyFile), ca });
    const create = (key) => client.transact([{ key, createRevision: 0 }], [{ put: key, value: '' }]);
    await eventually(() => create('a'));
    await assert.rejects(clientOf(t, endpoints, { ca }).get('a'), { name: 'EtcdError' });
    await assert.rejects(clientOf(t, endpoints).get('a'), { name: 'EtcdError' });
    assert.equal((await locators[0].run('stop')).status, 0);
    await eventually(() => create('b'));
    assert.equal((await client.range('')).entries.length, 2);
  });

  test('a locator that cannot start says what to do', async (t) => {
    const { refuses, dir } = locatorIn(t);
    await refuses(['--bind-address', '0.0.0.0'], /--tls-cert.*--trusted-network/);
    await refuses(['--locators', 'a.example.com[1]'], /alone, as three or as five, but these are 2/);
    assert.equal(existsSync(dir), false);
    await refuses(['--peer-discovery-port', 0, '--etcd', join(dir, 'missing')], /apt install etcd-server/);
    await refuses(['--peer-discovery-port', 0, '--etcd', 'false'], /did not start: etcd ended; see .*locator\.log/);
  });
});
