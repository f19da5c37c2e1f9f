import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { range } from '../support/range.js';
import { listenerGrid, storeBytes } from './listener-grid.js';

const MEGABYTE = 1024 * 1024;
/** What LMDB keeps for the few records that outlast a queue's events. */
const EMPTY_STORE_BYTES = 64 * 1024;

for (const persistence of ['', 'ENABLEPERSISTENCE true', 'ENABLEPERSISTENCE true DISKSYNCHRONOUS false']) {
  const options = `MAXQUEUEMEMORY 1 DISKSTORENAME spool ${persistence}`;
  const kind = persistence || 'no persistence';

  test(`with ${kind}, small and large commits overflow, arrive in order, and leave the disk`, async (t) => {
    const first = 'CREATE DISKSTORE spool';
    const { sql, audit, recording, insert } = await listenerGrid(t, { first, options, started: false });
    await Promise.all(range(1, 200).map((id) => insert([id], 's'.repeat(10_000))));
    await insert(range(201, 3200), 'l'.repeat(1000));
    await insert([3201]);
    const status = await audit.status();
    assert.equal(status.queued_events, 3201);
    assert.ok(status.queued_bytes > 5_000_000 && status.memory_bytes <= MEGABYTE);
    await eventually(async () => assert.ok((await storeBytes(sql, 'spool')) > 3 * MEGABYTE));

    await audit.start();
    await audit.flush();
    assert.deepEqual(recording.rowIds().flat(), range(1, 3201));
    assert.equal(recording.events()[3000].newRow.note, 'l'.repeat(1000));
    assert.ok((await storeBytes(sql, 'spool')) < EMPTY_STORE_BYTES);
  });

  test(`with ${kind}, only a full disk store refuses a commit, and no listener hears of that one`, async (t) => {
    const first = "CREATE DISKSTORE spool 'spool' 2";
    const { sql, audit, recording, insert } = await listenerGrid(t, { first, options, started: false });
    await sql('CREATE ASYNCEVENTLISTENER other ()');
    await sql('ALTER TABLE notes SET ASYNCEVENTLISTENER (other, audit)');
    const note = 'x'.repeat(100_000);
    await insert(range(1, 12), note);
    await assert.rejects(insert(range(13, 32).concat(range(101, 110)), note), {
      code: '53100',
      message: /the queue of listener "audit" has no room: disk store "spool" is full/,
      hint: /SYS\.START_ASYNC_EVENT_LISTENER/,
    });
    const depths = await sql('SELECT queued_events FROM sys.asynceventlisteners UNION SELECT COUNT(*) FROM notes');
    assert.deepEqual(depths.rows, [{ queued_events: 12 }]);

    await audit.start();
    await audit.flush();
    await insert(range(13, 24), note);
    await audit.flush();
    assert.deepEqual(recording.rowIds().flat(), range(1, 24));
  });

  test(`with ${kind}, DROP frees the disk, and only then can the store be dropped`, async (t) => {
    const { sql, insert } = await listenerGrid(t, { first: 'CREATE DISKSTORE spool', options, started: false });
    await insert(range(1, 30), 'x'.repeat(100_000));
    await eventually(async () => assert.ok((await storeBytes(sql, 'spool')) > MEGABYTE));
    await assert.rejects(sql('DROP DISKSTORE spool'), { code: '2BP01', message: /queue of listener audit/ });
    await sql('DROP ASYNCEVENTLISTENER audit CASCADE');
    await eventually(async () => assert.ok((await storeBytes(sql, 'spool')) < EMPTY_STORE_BYTES));
    await sql('DROP DISKSTORE spool');
  });
}

test('a queue counts against the memory budget, and overflows before it can starve writers', async (t) => {
  const server = { memoryBudgetBytes: 32 * MEGABYTE };
  const { sql, audit, insert } = await listenerGrid(t, { server, started: false });
  const usedBytes = async () => (await sql('SELECT used_bytes FROM sys.members')).rows[0].used_bytes;
  await insert([1], 'x'.repeat(500_000));
  const beforeBytes = await usedBytes();
  for (let round = 0; round < 50; round++) await sql('UPDATE notes SET id = id + 1');
  const status = await audit.status();
  assert.ok(status.queued_bytes > 50_000_000);
  assert.ok(status.memory_bytes > 7 * MEGABYTE && status.memory_bytes <= 8 * MEGABYTE);
  assert.ok((await usedBytes()) - beforeBytes > 6 * MEGABYTE);
});

test('options that cannot have their effect are refused or warned of', async (t) => {
  const { sql } = await listenerGrid(t, { started: false });
  await assert.rejects(sql('CREATE ASYNCEVENTLISTENER l (DISKSTORENAME nowhere)'), { code: '42704' });
  await assert.rejects(sql("CREATE ASYNCEVENTLISTENER l (INITPARAMS 'x')"), { code: '42P17' });
  const { notices } = await sql('CREATE ASYNCEVENTLISTENER l (DISKSYNCHRONOUS true)');
  assert.match(notices[0].message, /DISKSYNCHRONOUS has no effect without ENABLEPERSISTENCE/);
});
