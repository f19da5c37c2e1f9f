import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startEtcd } from '../../../build/tools/services/etcd.js';
import { freePort } from '../../../build/tools/services/free-port.js';
import { EtcdClient } from '../../../dist/cluster/etcd/etcd-client.js';
import { eventually } from '../../support/eventually.js';
import { afterTest } from '../../support/grid.js';
import { startRelay } from '../../support/relay.js';

function open(t, endpoints) {
  const client = new EtcdClient({ endpoints });
  afterTest(t, () => client.close());
  return client;
}

const put = (client, key, value, lease) => client.transact([], [{ put: key, value, lease }]);

/** The calls that a watch has made, as `reset a=1 b=2` and `a=3 -b`. */
function record(client, prefix) {
  const calls = [];
  client.watch(prefix, (changes, _revision, isReset) => {
    const words = changes.map(({ key, entry }) => (entry ? `${key}=${entry.value}` : `-${key}`).replace(prefix, ''));
    calls.push([...(isReset ? ['reset'] : []), ...words].join(' '));
  });
  return (...expected) => eventually(() => assert.deepEqual(calls, expected));
}

async function ask(endpoint, path, body) {
  return (await fetch(`http://${endpoint}/v3/${path}`, { method: 'POST', body: JSON.stringify(body) })).json();
}

test('the etcd client', async (t) => {
  const etcd = await startEtcd({ size: 3 });
  afterTest(t, etcd.stop);
  const client = open(t, etcd.endpoints);
  const relayTo = (t) => startRelay(t, Number(etcd.endpoints[0].split(':')[1]));

  await t.test('a transaction takes the branch that its conditions choose', async () => {
    assert.equal(await client.get('é'), null);
    const create = () =>
      client.transact([{ key: 'é', createRevision: 0 }], [{ put: 'é', value: Buffer.of(0, 255) }], [{ get: 'é' }]);
    const { succeeded, revision } = await create();
    const entry = { key: 'é', value: Buffer.of(0, 255), createRevision: revision, modRevision: revision, lease: '' };
    assert.equal(succeeded, true);
    assert.deepEqual(await create(), { succeeded: false, revision, entries: [entry] });
    const remove = (modRevision) => client.transact([{ key: 'é', modRevision }], [{ delete: 'é' }, { get: 'é' }]);
    assert.equal((await remove(revision - 1)).succeeded, false);
    assert.deepEqual(await client.get('é'), entry);
    assert.deepEqual(await remove(revision), { succeeded: true, revision: revision + 1, entries: [] });
  });

  await t.test('a range has every key of its prefix and no other, also over many pages and megabytes', async () => {
    const keys = Array.from({ length: 1200 }, (_, index) => `r/${String(index).padStart(4, '0')}`);
    const puts = [...keys, 'r', 'r0'].map((key) => ({ put: key, value: key.padEnd(4500) }));
    for (let from = 0; from < puts.length; from += 128) await client.transact([], puts.slice(from, from + 128));
    const found = (await client.range('r/')).entries.map(({ key }) => key);
    assert.deepEqual(found, keys);
  });

  await t.test('a request that etcd refuses is known to have had no effect', async () => {
    const refusal = { name: 'EtcdError', isOutcomeUnknown: false };
    await assert.rejects(put(client, 'big', Buffer.alloc(1_700_000)), { ...refusal, message: /too large/ });
    await assert.rejects(put(client, 'leased', '', '12345'), { ...refusal, message: /lease not found/ });
  });

  await t.test('a lease is kept alive, and takes its keys with it', async () => {
    const { id, ttlSeconds } = await client.grantLease(30);
    await put(client, 'leased', '', id);
    assert.deepEqual([ttlSeconds, await client.keepAlive(id), (await client.get('leased')).lease], [30, 30, id]);
    await client.revokeLease(id);
    await client.revokeLease(id);
    assert.deepEqual([await client.keepAlive(id), await client.get('leased')], [0, null]);
  });

  await t.test('a write passes over a dead endpoint, but is never sent twice', async (t) => {
    const dead = `127.0.0.1:${await freePort()}`;
    await assert.rejects(put(open(t, [dead]), 'once', 'a'), { isOutcomeUnknown: false, message: /ECONNREFUSED/ });
    const relay = await relayTo(t);
    const wary = open(t, [dead, `http://127.0.0.1:${relay.port}`, etcd.endpoints[1]]);
    relay.dropsReplies = true;
    const refused = assert.rejects(put(wary, 'once', 'b'), { isOutcomeUnknown: true });
    await eventually(async () => assert.ok(await client.get('once')));
    relay.cut();
    await refused;
    const { createRevision, modRevision } = await wary.get('once');
    assert.equal(modRevision, createRevision);
  });

  await t.test('a watch resumes where it broke, and starts afresh after compaction', async (t) => {
    const relay = await relayTo(t);
    await put(client, 'w/a', '1');
    const expect = record(open(t, [`127.0.0.1:${relay.port}`]), 'w/');
    const whileAway = async (work) => {
      relay.isDown = true;
      relay.cut();
      await work();
      relay.isDown = false;
    };
    await expect('reset a=1');
    await whileAway(async () => {
      await client.transact([], [{ put: 'w/b', value: '2' }, { delete: 'w/a' }]);
      await put(client, 'x', 'elsewhere');
      await put(client, 'w/c', '3');
    });
    await expect('reset a=1', 'b=2 -a', 'c=3');
    await whileAway(async () => {
      const { revision } = await client.transact([], [{ delete: 'w/b' }]);
      await ask(etcd.endpoints[0], 'kv/compaction', { revision, physical: true });
    });
    await expect('reset a=1', 'b=2 -a', 'c=3', 'reset c=3');
  });

  await t.test('a watch and a lease outlast a leader that hangs', async (t) => {
    const states = await Promise.all(etcd.endpoints.map((endpoint) => ask(endpoint, 'maintenance/status', {})));
    const leader = etcd.nodes[states.findIndex(({ header, leader }) => header.member_id === leader)];
    const others = etcd.nodes.filter((node) => node !== leader).map(({ endpoint }) => endpoint);
    const [watcher, holder] = [0, 1].map(() => open(t, [leader.endpoint, ...others]));
    const expect = record(watcher, 'h/');
    const { id } = await holder.grantLease(30);
    await expect('reset');
    leader.signal('SIGSTOP');
    assert.equal(await eventually(() => holder.keepAlive(id)), 30);
    await eventually(() => holder.transact([{ key: 'h/a', createRevision: 0 }], [{ put: 'h/a', value: '1' }]));
    await expect('reset', 'a=1');
  });
});
