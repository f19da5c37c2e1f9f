import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { debsSource } from '../../../examples/smart-plugs/loader/debs-source.mjs';
import { Feed } from '../../../examples/smart-plugs/loader/feed.mjs';
import { syntheticSource } from '../../../examples/smart-plugs/loader/synthetic-source.mjs';
import { currentSecond } from '../../../examples/smart-plugs/time-slices.mjs';
import { temporaryFolder } from '../../support/grid.js';
import { startPlugGrid } from '../../support/smart-plugs.js';

/** Synthetic. Plug 0 is in three households, the second line is work rather than load, and the last is out of order. */
const LINES = [
  '1,1377986401,68.451,1,0,0,0',
  '2,1377986401,3.216,0,9,0,0',
  '3,1377986401,0,1,0,1,0',
  '4,1377986461,12.5,1,0,0,7',
  '5,1377986462,70,1,0,0,0',
  '6,1377986431,5.25,1,4,0,0',
];
/** id, seconds after the first, watts, property, plug, household and house. */
const LOADED = [
  [1, 0, 68.451, 1, 0, 0, 0],
  [3, 0, 0, 1, 2, 1, 0],
  [4, 60, 12.5, 1, 3, 0, 7],
  [5, 61, 70, 1, 0, 0, 0],
  [6, 30, 5.25, 1, 1, 0, 0],
];
const { signal } = new AbortController();

async function open(t, content, pastSeconds = 300) {
  const { client, server } = await startPlugGrid(t);
  const path = join(temporaryFolder(t), 'plugs.csv');
  writeFileSync(path, content);
  const source = await debsSource(client, { path, pastSeconds, server });
  const loaded = async () => {
    const sql =
      'SELECT id, timestamp - ?, value, property, plug_id, household_id, house_id FROM raw_sensor ORDER BY id';
    return (await client.query(sql, [source.firstSecond], { rowMode: 'array' })).rows;
  };
  return { source, feed: new Feed(client, source), loaded };
}

test('load events are replayed from the present, each when it is due, with plugs made unique', async (t) => {
  let nowMs = Date.now();
  t.mock.method(Date, 'now', () => nowMs);
  const { source, feed, loaded } = await open(t, LINES.join('\n'), 30);
  assert.equal(source.firstSecond, currentSecond() - 30);
  await feed.catchUp(signal);
  await feed.catchUp(signal);
  assert.deepEqual(await loaded(), [LOADED[0], LOADED[1], LOADED[4]]);
  nowMs += 31_000;
  await feed.follow(signal);
  assert.deepEqual(await loaded(), LOADED);
});

const SPREADSHEET = ['ID,Timestamp,Value,Property,Plug ID,Household ID,House ID', ...LINES].join('\r\n');
for (const [form, content] of [
  [
    'short names in another order',
    ['id,timestamp,value,property,plug,household,house', ...LINES].map(backwards).join('\n'),
  ],
  [
    'UTF-16 and decimal commas',
    Buffer.from(`\ufeff${SPREADSHEET.replaceAll(',', ';').replaceAll('.', ',')}`, 'utf16le'),
  ],
]) {
  test(`a file with a header, ${form}, gives the same readings`, async (t) => {
    const { feed, loaded } = await open(t, content);
    await feed.catchUp(signal);
    assert.deepEqual(await loaded(), LOADED);
  });
}

function backwards(line) {
  return line.split(',').reverse().join(',');
}

for (const [line, reason] of [
  ['7,1377986470,lots,1,0,0,0', /"lots"/],
  ['7,1377986470,NaN,1,0,0,0', /value_is_finite/],
  ['7,1377986470000,1,1,0,0,0', /timestamp_is_seconds/],
  ['7,1377986470,1,1,0,0', /6 fields/],
]) {
  test(`the bad line ${line} is named`, async (t) => {
    await assert.rejects(open(t, [...LINES, line].join('\n')), ({ message }) => {
      assert.match(message, /plugs\.csv.*line 7/s);
      assert.match(message, reason);
      return true;
    });
  });
}

test('a file without load events is refused', async (t) => {
  await assert.rejects(open(t, LINES[1]), /has no load events/);
});

test('synthetic readings cover every slice of a week, and do not depend on how they are asked for', () => {
  const nowSecond = 1_800_000_123;
  const source = syntheticSource(nowSecond);
  const between = (first, last) => [...source.between(first, last)].flat();
  const all = between(source.firstSecond, nowSecond);
  assert.equal(new Set(all.map(({ second }) => Math.floor(second / 300))).size, 7 * 288 + 1);
  assert.equal(new Set(all.map(({ id }) => id)).size, all.length);
  assert.deepEqual(between(nowSecond, nowSecond), all.slice(-24));
});
