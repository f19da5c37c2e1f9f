// @weight 40 s

import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { rowsOf } from '../../support/archives/archive-files.js';
import { startCluster } from '../../support/cluster.js';
import { eventually } from '../../support/eventually.js';
import { temporaryFolder } from '../../support/grid.js';
import { range } from '../../support/range.js';
import { CLASSPATH, linesOf, memberNamedBy, settle } from './queue-cluster.js';

const KEYS = [0, 1, 2, 3, 4, 5];
const WRITES = [[0, 1], [2, 3, 4], [5], [1]];
const flush = (client, name = 'adder') => client.query('CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH(?, true, 60)', [name]);
const statusOf = async (client, columns, name = 'adder') =>
  (await rowsOf(client, `SELECT ${columns} FROM sys.asynceventlisteners WHERE name = ?`, [name]))[0];
const delivererOf = (cluster, client, name = 'adder') =>
  memberNamedBy(cluster, client, `SELECT member FROM sys.asynceventlisteners WHERE name = '${name}'`);
const lossesOf = ({ members }) =>
  members.flatMap((member) => member.log().flatMap(({ lostEvents, msg }) => (lostEvents ? [msg] : [])));

/** Creates the table `counters`, its listener `adder`, and the table `totals`. Gives the file of the events. */
async function createAdder(t, client, options) {
  const path = join(temporaryFolder(t), 'events');
  await client.query(
    `CREATE ASYNCEVENTLISTENER adder (LISTENERCLASS 'queues.Totals' INITPARAMS '${path}' ENABLEPERSISTENCE true ${options})`,
  );
  await client.query(`CREATE TABLE counters (k INT PRIMARY KEY, n INT)
    PARTITION BY PRIMARY KEY REDUNDANCY 1 BUCKETS 7 PERSISTENT ASYNCEVENTLISTENER (adder)`);
  await client.query(`CREATE TABLE totals (events INT, total BIGINT) PERSISTENT`);
  await client.query('INSERT INTO totals VALUES (0, 0)');
  return path;
}

/** Counts each key up, through all members in turn, until it is stopped. Gives the errors that no failover explains. */
function startWriters({ members }) {
  let isStopped = false;
  const faults = [];
  const writers = members.map(async (member, at) => {
    let client = null;
    for (let turn = at; !isStopped; turn++) {
      try {
        client ??= await member.connect();
        await client.query(`UPDATE counters SET n = n + 1 WHERE k IN (${WRITES[turn % WRITES.length]})`);
      } catch (error) {
        if (!/^(08|40|55000|57|E)/.test(error.code)) faults.push(error);
        await client?.close();
        client = null;
        await sleep(100);
      }
    }
  });
  return async () => {
    isStopped = true;
    await Promise.all(writers);
    return faults;
  };
}

/** Each key's events are its counts from 0 on, first seen in order; what comes again is marked, and is the same. */
async function checkDelivery(client, path) {
  await flush(client);
  const firsts = new Map();
  for (const { id, possibleDuplicate, ...row } of linesOf(path)) {
    if (!firsts.has(id)) firsts.set(id, row);
    else assert.deepEqual({ ...row, possibleDuplicate }, { ...firsts.get(id), possibleDuplicate: true });
  }
  const events = [...firsts.values()];
  for (const [key, n] of await rowsOf(client, 'SELECT k, n FROM counters')) {
    assert.deepEqual(
      events.filter(({ k }) => k === key).map((event) => event.n),
      range(0, n),
    );
  }
  const total = events.reduce((sum, { n }) => sum + n, 0);
  assert.deepEqual(await rowsOf(client, 'SELECT events, total FROM totals'), [[events.length, total]]);
}

test('a queue keeps its events, their order and its exact totals', async (t) => {
  const cluster = await startCluster(t, { args: [CLASSPATH] });
  const { members } = cluster;
  // Batches of 7 end inside the events of a transaction.
  const path = await createAdder(t, members[0].client, 'MANUALSTART false BATCHSIZE 7');
  await members[1].client.query(`INSERT INTO counters VALUES ${KEYS.map((k) => `(${k}, 0)`)}`);
  const progress = async () => {
    for (let batch = 0; batch < 4; batch++) {
      const { length } = linesOf(path);
      await eventually(() => assert.ok(linesOf(path).length > length));
    }
  };

  const underLoad = async (disturb) => {
    await settle(members[0].client);
    const deliverer = await delivererOf(cluster, members[0].client);
    const other = members.find((member) => member !== deliverer);
    const stopWriters = startWriters(cluster);
    try {
      await progress();
      await disturb(deliverer, other);
      await progress();
    } finally {
      assert.deepEqual(await stopWriters(), []);
    }
    await checkDelivery(other.client, path);
    return deliverer;
  };
  const replaced = (deliverer, { client }) =>
    eventually(async () => assert.notEqual(await delivererOf(cluster, client), deliverer));

  await t.test('when the member that delivers it is killed, with writers of its own', async () => {
    const killed = await underLoad(async (deliverer, other) => {
      await deliverer.kill();
      await replaced(deliverer, other);
    });
    await killed.start();
  });

  await t.test('when that member is paused until another has taken over', async () => {
    await underLoad(async (deliverer, other) => {
      const asker = await deliverer.connect();
      deliverer.pause();
      await replaced(deliverer, other);
      await progress();
      // Nor does it deny a table that was made while it was away.
      await other.client.query('CREATE TABLE made_meanwhile (id INT)');
      const answers = [[], [1]].map((values) =>
        asker.query(`SELECT id FROM made_meanwhile WHERE id = ${values.length === 0 ? 1 : '?'}`, values).then(
          ({ command }) => command,
          ({ code }) => code,
        ),
      );
      await nextTurn();
      deliverer.resume();
      for (const answer of await Promise.all(answers)) assert.match(answer, /^(SELECT|57P03)$/);
    });
  });

  await t.test('and repeats nothing when that member leaves', async () => {
    const earlier = linesOf(path).length;
    const left = await underLoad((deliverer) => deliverer.stop());
    const ids = linesOf(path)
      .slice(earlier)
      .map(({ id }) => id);
    assert.equal(new Set(ids).size, ids.length);
    await left.start();
  });

  await t.test('when every member is killed', async () => {
    await settle(members[0].client);
    await members[0].client.query(`CALL SYS.STOP_ASYNC_EVENT_LISTENER('adder')`);
    for (const { client } of members) await client.query('UPDATE counters SET n = n + 1');
    await Promise.all(members.map((member) => member.kill()));
    await Promise.all(members.map((member) => member.start()));
    await eventually(async () => {
      assert.deepEqual(await statusOf(members[1].client, 'state, queued_events'), ['stopped', 3 * KEYS.length]);
    });
    await members[2].client.query(`CALL SYS.START_ASYNC_EVENT_LISTENER('adder')`);
    await checkDelivery(members[0].client, path);
  });
});

test("a single server's listener goes on in the cluster that its folder founds", async (t) => {
  const cluster = await startCluster(t, { members: 0, args: [CLASSPATH] });
  const first = await cluster.define();
  await first.startAlone();
  const path = await createAdder(t, first.client, '');
  await first.client.query('INSERT INTO counters VALUES (1, 0), (2, 0)');
  await first.client.query('UPDATE counters SET n = 1');
  const ids = await rowsOf(first.client, 'SELECT event_id FROM sys.listener_batches ORDER BY place');
  await first.restart();
  const second = await cluster.add({ args: ['--server-groups=edge'] });
  await settle(first.client);
  const deliverer = await delivererOf(cluster, first.client);
  const other = cluster.members.find((member) => member !== deliverer);
  const { client } = other;

  await t.test('with the events that it had not delivered, and their ids', async () => {
    await client.query('UPDATE counters SET n = 2');
    assert.deepEqual(await statusOf(client, 'state, queued_events'), ['stopped', 6]);
    await client.query(`CALL SYS.START_ASYNC_EVENT_LISTENER('adder')`);
    await checkDelivery(client, path);
    const events = linesOf(path).map(({ id, possibleDuplicate }) => [id, possibleDuplicate]);
    assert.deepEqual(
      events.slice(0, 4),
      ids.map(([id]) => [id, false]),
    );
  });

  await t.test('SQL cannot see or touch its queue', async () => {
    for (const sql of ['SELECT * FROM sys."queue of adder"', 'DROP TABLE sys."queue of adder"'])
      await assert.rejects(client.query(sql), { code: '42P01' });
    for (const [table, column] of [
      ['pg_class', 'relname'],
      ['information_schema.tables', 'table_name'],
      ['sys.table_stats', 'table_name'],
      ['sys.buckets', 'table_name'],
    ]) {
      assert.deepEqual(await rowsOf(client, `SELECT * FROM ${table} WHERE ${column} LIKE 'queue of%'`), []);
    }
  });

  await t.test('another member shows the batch that blocks it, and sets that aside', async () => {
    await client.query('INSERT INTO counters VALUES (3, -1)');
    await eventually(async () => assert.deepEqual(await statusOf(client, 'state'), ['retrying']));
    await assert.rejects(client.query(`CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH('adder', true, 1)`), { code: '57014' });
    const row = `SELECT new_row->>'n' FROM`;
    assert.deepEqual(await rowsOf(client, `${row} sys.listener_batches`), [['-1']]);
    assert.deepEqual(await rowsOf(client, `CALL SYS.SET_ASIDE_EVENT_BATCH('adder')`), [[1]]);
    assert.deepEqual(await rowsOf(client, `${row} listener_dead_letters`), [['-1']]);
    assert.deepEqual(await statusOf(client, 'queued_events'), [0]);
  });

  await t.test('a queue that is far larger than its memory is counted whole, and delivered in order', async () => {
    await client.query('CREATE ASYNCEVENTLISTENER big (MAXQUEUEMEMORY 1) SERVER GROUPS (edge)');
    await client.query('CREATE TABLE pages (id INT PRIMARY KEY, body TEXT) ASYNCEVENTLISTENER (big)');
    await client.query(`INSERT INTO pages SELECT g, repeat('x', 20000) FROM generate_series(1, 1000) g`);
    const [count, memoryBytes] = await statusOf(client, 'queued_events, memory_bytes', 'big');
    assert.deepEqual([count, memoryBytes < 5_000_000], [1000, true]);
    assert.equal(await delivererOf(cluster, client, 'big'), second);
    const seen = [];
    const subscription = await client.subscribe('big', (events) => void seen.push(...events.map((e) => e.newRow.id)));
    await eventually(() => assert.ok(seen.length >= 1000));
    assert.deepEqual(seen, range(1, 1000));
    await subscription.close();
    await client.query('DROP ASYNCEVENTLISTENER big CASCADE');
    await client.query('DROP TABLE pages');
  });

  await t.test('a transaction can create a listener, feed it, or take it all back', async () => {
    for (const ending of ['ROLLBACK', 'COMMIT']) {
      await client.query('BEGIN');
      await client.query(
        'CREATE ASYNCEVENTLISTENER feed (ENABLEPERSISTENCE true BATCHSIZE 2 ENABLEBATCHCONFLATION true)',
      );
      await client.query('CREATE TABLE parcels (id INT PRIMARY KEY) PERSISTENT ASYNCEVENTLISTENER (feed)');
      await client.query('INSERT INTO parcels VALUES (1), (2), (3), (4), (5)');
      await client.query(ending);
    }
    assert.deepEqual(await statusOf(first.client, 'queued_events', 'feed'), [5]);
  });

  await t.test('the log counts the events of a listener that is dropped', async () => {
    await client.query('CREATE ASYNCEVENTLISTENER doomed (BATCHSIZE 2)');
    await client.query('CREATE TABLE doomed_rows (id INT PRIMARY KEY) ASYNCEVENTLISTENER (doomed)');
    await client.query('INSERT INTO doomed_rows VALUES (1), (2), (3), (4), (5)');
    await client.query(`CALL SYS.TAKE_EVENT_BATCH('doomed', 10000)`);
    await client.query(`CALL SYS.ACKNOWLEDGE_EVENT_BATCH('doomed')`);
    await client.query('DROP ASYNCEVENTLISTENER doomed CASCADE');
    await eventually(() => assert.deepEqual(lossesOf(cluster), ['listener "doomed" discarded 3 undelivered events']));
  });

  await t.test('a member that leaves as the only host of a listener delivers its queue first', async () => {
    const lone = await cluster.add({ args: ['--server-groups=lone'] });
    const [[before]] = await rowsOf(client, 'SELECT events FROM totals');
    await client.query(`CREATE ASYNCEVENTLISTENER solo (LISTENERCLASS 'queues.Totals' INITPARAMS '${path}.solo'
      MANUALSTART false BATCHTIMEINTERVAL 600000) SERVER GROUPS (lone)`);
    await client.query('CREATE TABLE solo_rows (n INT) ASYNCEVENTLISTENER (solo)');
    await eventually(async () => assert.deepEqual(await statusOf(client, 'state', 'solo'), ['running']));
    await client.query('INSERT INTO solo_rows VALUES (1), (2)');
    await lone.stop();
    assert.deepEqual(await rowsOf(client, 'SELECT events FROM totals'), [[before + 2]]);
    await client.query('DROP ASYNCEVENTLISTENER solo CASCADE');
  });

  await t.test("a subscriber's work is done once, whichever member it talks to, also through a failover", async () => {
    await client.query('CREATE TABLE history (id INT) PERSISTENT');
    const holder = await delivererOf(cluster, client, 'feed');
    const stranger = [first, second].find((member) => member !== holder);
    const quitter = await stranger.connect();
    assert.notEqual((await rowsOf(quitter, `CALL SYS.TAKE_EVENT_BATCH('feed', 10000)`))[0][0], null);
    await assert.rejects(stranger.client.query(`CALL SYS.ACKNOWLEDGE_EVENT_BATCH('feed')`), { code: '55000' });
    await quitter.close();
    const batches = [];
    const handler = async (events, tx) => {
      batches.push(events.map(({ primaryKey, possibleDuplicate }) => [primaryKey.id, possibleDuplicate]));
      for (const { primaryKey } of events) await tx.query('INSERT INTO history VALUES (?)', [primaryKey.id]);
      if (batches.length === 2) await holder.kill();
    };
    const subscription = await stranger.client.subscribe('feed', handler, { onError: () => {} });
    await flush(stranger.client, 'feed');
    await subscription.close();
    assert.deepEqual((await rowsOf(stranger.client, 'SELECT id FROM history ORDER BY id')).flat(), range(1, 5));
    assert.deepEqual(batches.slice(0, 3).map(String), ['1,true,2,true', '3,false,4,false', '3,true,4,true']);
  });

  await t.test('the last member empties a queue that is not persistent before it stops', async () => {
    const last = cluster.members.find(({ isRunning }) => isRunning);
    const late = `${path}.late`;
    await last.client.query(`CREATE ASYNCEVENTLISTENER late
      (LISTENERCLASS 'queues.Totals' INITPARAMS '${late}' MANUALSTART false BATCHTIMEINTERVAL 600000)`);
    await last.client.query('CREATE ASYNCEVENTLISTENER unread (BATCHSIZE 2)');
    await last.client.query('CREATE TABLE notes (n INT) ASYNCEVENTLISTENER (late, unread)');
    await eventually(async () => assert.deepEqual(await statusOf(last.client, 'state', 'late'), ['running']));
    await last.client.query('INSERT INTO notes VALUES (7)');
    await last.stop();
    assert.deepEqual(
      linesOf(late).map(({ n }) => n),
      [7],
    );
    assert.ok(lossesOf(cluster).includes('listener "unread" discarded 1 undelivered events'));
  });
});
