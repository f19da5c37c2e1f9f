import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { test } from 'node:test';
import pg from 'pg';
import postgres from 'postgres';
import { afterTest } from '../../support/grid.js';
import { griddAddress } from './servers.js';

const PARCELS = `CREATE TABLE parcels (id serial PRIMARY KEY, town text UNIQUE, weight numeric(6, 2), sent timestamptz,
  fragile boolean, label bytea, extra jsonb)`;
const PARCEL = {
  town: 'Zürich',
  weight: '12.50',
  sent: new Date('2014-03-01T12:00:00.123Z'),
  fragile: true,
  label: Buffer.from([0, 255, 39]),
  extra: { tags: ['a', 'b'] },
};

test('node-postgres', async (t) => {
  const pool = new pg.Pool({ ...(await griddAddress(t)), max: 4 });
  afterTest(t, () => pool.end());
  await pool.query(PARCELS);

  await t.test('values come back as they were sent', async () => {
    const insert = `INSERT INTO parcels (${Object.keys(PARCEL)}) VALUES ($1, $2, $3, $4, $5, $6) RETURNING *`;
    assert.deepEqual((await pool.query(insert, Object.values(PARCEL))).rows, [{ id: 1, ...PARCEL }]);
  });

  await t.test('a pool runs a named statement on each of its connections', async () => {
    const named = { name: 'add', text: 'INSERT INTO parcels (town) VALUES ($1)' };
    await Promise.all(Array.from({ length: 20 }, (_, i) => pool.query(named, [`town ${i}`])));
    const { rows } = await pool.query('SELECT count(*) FROM parcels WHERE town = ANY ($1)', [
      ['town 0', 'town 19', 'x'],
    ]);
    assert.deepEqual(rows, [{ count: '2' }]);
  });

  await t.test('an error has its fields, and a rollback recovers from it', async () => {
    const client = await pool.connect();
    await client.query('BEGIN');
    const duplicate = client.query('INSERT INTO parcels (town) VALUES ($1)', [PARCEL.town]);
    await assert.rejects(duplicate, { code: '23505', table: 'parcels', constraint: 'parcels_town_key' });
    await client.query('ROLLBACK');
    assert.equal((await client.query('SELECT * FROM parcels')).rowCount, 21);
    client.release();
  });

  await t.test("a result's fields lead to their columns in the catalog", async () => {
    const { fields } = await pool.query('SELECT weight AS w, 1 FROM parcels');
    const lookUp = 'SELECT attrelid::regclass, attname FROM pg_attribute WHERE attrelid = $1 AND attnum = $2';
    const found = await Promise.all(fields.map(({ tableID, columnID }) => pool.query(lookUp, [tableID, columnID])));
    assert.deepEqual(
      found.map(({ rows }) => rows),
      [[{ attrelid: 'parcels', attname: 'weight' }], []],
    );
  });
});

test('postgres.js', async (t) => {
  const sql = postgres({ ...(await griddAddress(t)), max: 4 });
  afterTest(t, () => sql.end());
  await sql.unsafe(PARCELS);
  const towns = async () => (await sql`SELECT town FROM parcels ORDER BY id`.values()).flat();

  await t.test('values come back as they were sent', async () => {
    assert.deepEqual([...(await sql`INSERT INTO parcels ${sql(PARCEL)} RETURNING *`)], [{ id: 1, ...PARCEL }]);
    assert.deepEqual((await sql`SELECT ${[1, 2]}::int[] || 3 AS items`)[0], { items: [1, 2, 3] });
  });

  await t.test('a savepoint takes back part of a transaction', async () => {
    await sql.begin(async (tx) => {
      await tx`INSERT INTO parcels ${tx([{ town: 'Leeds' }, { town: 'York' }])}`;
      const failing = tx.savepoint(async (inner) => {
        await inner`INSERT INTO parcels (town) VALUES (${'Hull'})`;
        await inner`INSERT INTO parcels (town) VALUES (${'York'})`;
      });
      await assert.rejects(failing, { code: '23505' });
    });
    assert.deepEqual(await towns(), ['Zürich', 'Leeds', 'York']);
  });

  await t.test('a cursor gives its rows in pages', async () => {
    const sizes = [];
    for await (const page of sql`SELECT * FROM generate_series(1, ${5}::int)`.cursor(2)) sizes.push(page.length);
    assert.deepEqual(sizes, [2, 2, 1]);
  });

  await t.test('a prepared query survives a change to its table', async () => {
    const first = async () => (await sql`SELECT * FROM parcels WHERE id = ${1}`)[0];
    await first();
    await sql`ALTER TABLE parcels ADD COLUMN zone int DEFAULT 7`;
    assert.equal((await first()).zone, 7);
  });

  await t.test('COPY streams both ways', async () => {
    await pipeline(Readable.from(['Bath\nEl', 'y\n']), await sql`COPY parcels (town) FROM STDIN`.writable());
    const rows = await sql`COPY (SELECT town FROM parcels WHERE town < 'L' ORDER BY 1) TO STDOUT`.readable();
    assert.equal(await text(rows), 'Bath\nEly\n');
  });
});
