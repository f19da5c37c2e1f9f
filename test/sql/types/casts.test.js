import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findCast, identityCast } from '../../../dist/sql/types/cast.js';
import { commonType } from '../../../dist/sql/types/common-type.js';
import * as types from '../../../dist/sql/types/sql-type.js';
import { resolveTimeZone } from '../../../dist/sql/types/time-zone.js';
import { UTC_CONTEXT } from '../../../dist/sql/types/utc-context.js';

const { BIGINT, BOOLEAN, DATE, DECIMAL, DOUBLE, INTEGER, REAL, TEXT, TIMESTAMP, UNKNOWN } = types;
const varchar = (length) => ({ kind: 'varchar', length });
const assign = (value, from, to) => findCast(from, to, 'assignment')(value, UTC_CONTEXT);

test('each cast needs the mode that PostgreSQL asks for', () => {
  const leastMode = (from, to) => ['implicit', 'assignment', 'explicit'].find((mode) => findCast(from, to, mode));
  for (const [from, to, mode] of [
    [INTEGER, DECIMAL, 'implicit'],
    [UNKNOWN, DATE, 'implicit'],
    [DATE, TIMESTAMP, 'implicit'],
    [DOUBLE, INTEGER, 'assignment'],
    [INTEGER, TEXT, 'assignment'],
    [TEXT, INTEGER, 'explicit'],
    [INTEGER, BOOLEAN, 'explicit'],
    [DATE, INTEGER, undefined],
  ]) {
    assert.equal(leastMode(from, to), mode, `${from.kind} to ${to.kind}`);
  }
});

test('a cast with nothing to do is the identity', () => {
  assert.equal(findCast(INTEGER, BIGINT, 'implicit'), identityCast);
  assert.equal(findCast(varchar(3), varchar(5), 'assignment'), identityCast);
});

test('an assignment cuts off nothing but blanks', () => {
  assert.equal(assign('😀bc  ', TEXT, varchar(3)), '😀bc');
  assert.throws(() => assign('abcd', varchar(5), varchar(3)), { code: '22001' });
  assert.throws(() => assign('abcd', UNKNOWN, { kind: 'clob', length: 3 }), { code: '22001' });
  assert.throws(() => assign(1234, INTEGER, { kind: 'char', length: 3 }), { code: '22001' });
  assert.throws(() => assign(Uint8Array.of(1, 2), types.BYTEA, { kind: 'binary', length: 1 }), { code: '22001' });
});

test('branches take the widest type of their family', () => {
  for (const [branches, common] of [
    [[INTEGER, REAL, DECIMAL], REAL],
    [[UNKNOWN, UNKNOWN], TEXT],
    [[varchar(3), varchar(3)], varchar(3)],
    [[varchar(3), UNKNOWN], { kind: 'varchar' }],
    [[{ kind: 'binary', length: 2 }, { kind: 'varbinary' }], { kind: 'varbinary' }],
    [[INTEGER, TEXT], undefined],
  ]) {
    assert.deepEqual(commonType(branches), common);
  }
});

test('time zones are named as SHOW prints them', () => {
  const names = ['utc', 'europe/berlin', 'Asia/Kolkata', '-7', '5.5', 'GMT-02:00'];
  const shown = ['UTC', 'Europe/Berlin', 'Asia/Kolkata', '<-07>+07', '<+05:30>-05:30', 'GMT-02:00'];
  assert.deepEqual(names.map(resolveTimeZone), shown);
  for (const name of ['', 'Mars/Base', '__proto__']) assert.throws(() => resolveTimeZone(name), { code: '22023' });
});
