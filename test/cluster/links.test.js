import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { test } from 'node:test';
import { dialLink } from '../../dist/cluster/links/dial-link.js';
import { LinkLost } from '../../dist/cluster/links/link.js';
import { LinkListener } from '../../dist/cluster/links/link-listener.js';
import { SqlError } from '../../dist/sql/sql-error.js';
import { makeCertificates } from '../support/certificates.js';
import { eventually } from '../support/eventually.js';
import { afterTest } from '../support/grid.js';
import { startRelay } from '../support/relay.js';

const HOST = '127.0.0.1';
const identity = (member) => ({ clusterId: 'c', member, incarnation: 1 });

function optionsOf(member, changes) {
  const clock = {
    last: 0,
    observe(stamp) {
      clock.last = Math.max(clock.last, stamp);
    },
  };
  const counters = { sent: 0, received: 0 };
  return { identity: () => identity(member), secret: 'shared', clock, counters, silenceMs: 20_000, ...changes };
}

/** Member 2, which accepts member 1 only. */
async function listen(t, handler, changes) {
  const options = optionsOf(2, changes);
  const faults = [];
  const accept = (link) => (link.peer.member === 1 ? handler : null);
  const listener = new LinkListener(options, accept, (fault) => faults.push(fault.message));
  afterTest(t, () => listener.close());
  return { options, faults, listener, port: await listener.listen(HOST, 0) };
}

async function dial(t, port, options = optionsOf(1), expected = identity(2)) {
  const link = await dialLink({ host: HOST, port }, expected, options);
  afterTest(t, () => link.close());
  return link;
}

test('messages are handled in order, and carry the clock both ways', async (t) => {
  const seen = [];
  const far = await listen(t, (method, body) => {
    seen.push([method, far.options.clock.last]);
    if (method === 'last') far.options.clock.last = 2 ** 52;
    return method === 'later' ? Promise.resolve(body) : body;
  });
  const near = optionsOf(1);
  const link = await dial(t, far.port, near);
  const large = Buffer.alloc(5_000_000, 'abc');
  const later = link.request('later', large);
  near.clock.last = 5;
  link.notify('notice', null);
  assert.equal(await link.request('last', 7n), 7n);
  assert.ok(large.equals(await later));
  assert.deepEqual(seen.flat(), ['later', 0, 'notice', 5, 'last', 5]);
  assert.equal(near.clock.last, 2 ** 52);
  assert.deepEqual(near.counters, { sent: 3, received: 2 });
  assert.deepEqual(far.options.counters, { sent: 2, received: 3 });
});

test("a handler's SqlError reaches the asker, and any other failure is a fault", async (t) => {
  const { port, faults } = await listen(t, async (method) => {
    if (method === 'odd') return new WeakMap();
    throw method === 'sql' ? new SqlError('23505', 'taken', { table: 't' }) : new Error('broken');
  });
  const link = await dial(t, port);
  await assert.rejects(link.request('sql'), new SqlError('23505', 'taken', { table: 't' }));
  await assert.rejects(link.request('bug'), { code: 'XX000' });
  await assert.rejects(link.request('odd'), { code: 'XX000' });
  assert.deepEqual(faults, ['broken', 'a message cannot hold a WeakMap']);
});

test('closing fails open requests, and still delivers what was sent', async (t) => {
  const seen = [];
  const { port } = await listen(t, (method) => new Promise(() => seen.push(method)));
  const link = await dial(t, port);
  const open = link.request('first');
  link.notify('farewell');
  link.close();
  await assert.rejects(open, LinkLost);
  await assert.rejects(link.request('late'), LinkLost);
  await new Promise((resolve) => link.onClose(resolve));
  await eventually(() => assert.deepEqual(seen, ['first', 'farewell']));
});

test('the handshake refuses a wrong secret, cluster or member', async (t) => {
  const { port, listener } = await listen(t, () => 1);
  await assert.rejects(dial(t, port, optionsOf(1, { secret: 'other' })), { reason: 'secret' });
  await assert.rejects(dial(t, port, optionsOf(1, { secret: undefined })), { reason: 'secret' });
  await assert.rejects(dial(t, port, optionsOf(1), { ...identity(2), clusterId: 'd' }), { reason: 'cluster' });
  await assert.rejects(dial(t, port, optionsOf(1), { ...identity(2), incarnation: 2 }), { reason: 'member' });
  await assert.rejects(dial(t, port, optionsOf(3)), { reason: 'member' });
  await listener.close();
  await assert.rejects(dial(t, port), { name: 'LinkLost', message: 'ECONNREFUSED' });
});

function frame(text) {
  return Buffer.concat([Buffer.of(0, 0, 0, text.length), Buffer.from(text)]);
}

test('the dialler refuses an acceptor that cannot prove the secret, or has another version', async (t) => {
  for (const [version, reason] of [
    [1, 'secret'],
    [2, 'version'],
  ]) {
    const stranger = createServer((socket) => {
      socket.on('error', () => {}).write(frame(`{"version":${version},"nonce":"n"}`));
      socket.once('data', () => socket.end(frame(`{"proof":"${'A'.repeat(43)}="}`)));
    });
    await once(stranger.listen(0, HOST), 'listening');
    afterTest(t, () => stranger.close());
    await assert.rejects(dial(t, stranger.address().port), { reason });
  }
});

test('a connection that is no member is dropped without a fault', async (t) => {
  const { port, faults } = await listen(t, () => 1);
  for (const bytes of ['GET / HTTP/1.1\r\n\r\n', frame('null'), frame('{'), frame('{"version":1,"from":3}')]) {
    const socket = connect(port, HOST).on('error', () => {});
    socket.resume().write(bytes);
    await new Promise((resolve) => socket.on('close', resolve));
  }
  assert.equal(await (await dial(t, port)).request('still there'), 1);
  assert.deepEqual(faults, []);
});

test("a silent peer is given up, but a stall of one's own is not silence", async (t) => {
  const silenceMs = 300;
  const { port } = await listen(t, () => 'here', { silenceMs });
  const relay = await startRelay(t, port);
  const options = optionsOf(1, { silenceMs });
  const link = await dial(t, relay.port, options);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1.5 * silenceMs);
  assert.equal(await link.request('ask'), 'here');
  const before = relay.roundTrips;
  await eventually(() => assert.ok(relay.roundTrips > before + 4));
  assert.deepEqual([link.isOpen, options.counters], [true, { sent: 1, received: 1 }]);
  relay.dropsReplies = true;
  await assert.rejects(link.request('ask'), { name: 'LinkLost', message: 'no word for 300 ms' });
});

test('with TLS, the dialler checks the certificate, and a plain end gets no link', async (t) => {
  const { certFile, keyFile, ca } = makeCertificates(t);
  const tls = { cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8'), ca };
  const [secure, plain] = [await listen(t, () => 'secure', { tls }), await listen(t, () => 'plain')];
  assert.equal(await (await dial(t, secure.port, optionsOf(1, { tls }))).request('ask'), 'secure');
  const mistrustful = optionsOf(1, { tls: { ca: makeCertificates(t).ca } });
  await assert.rejects(dial(t, secure.port, mistrustful), { name: 'LinkLost', message: /SIGNATURE/ });
  await assert.rejects(dial(t, secure.port, optionsOf(1, { silenceMs: 50 })), LinkLost);
  await assert.rejects(dial(t, plain.port, optionsOf(1, { tls })), LinkLost);
});
