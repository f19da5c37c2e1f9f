import assert from 'node:assert/strict';
import { test } from 'node:test';
import { externalizerFor, fromExternal } from '../../../dist/sql/types/external-value.js';
import * as types from '../../../dist/sql/types/sql-type.js';
import { UTC_CONTEXT } from '../../../dist/sql/types/utc-context.js';

const { BIGINT, BYTEA, DATE, DECIMAL, INTEGER, JSON_TYPE, REAL, SMALLINT, TEXT, TIMESTAMP, TIMESTAMPTZ } = types;
const TOKYO = { ...UTC_CONTEXT, timeZone: 'Asia/Tokyo' };
const EVENING = new Date('2014-03-01T20:00:00.123Z');

test('JavaScript values come back in their external form', () => {
  for (const [given, type, expected] of [
    [-0, INTEGER, 0],
    ['12', SMALLINT, 12],
    [12n, BIGINT, 12],
    [2n ** 63n - 1n, BIGINT, 2n ** 63n - 1n],
    [0.1, REAL, 0.1],
    [1e-7, DECIMAL, '0.0000001'],
    [1.005, { kind: 'decimal', precision: 5, scale: 2 }, '1.01'],
    [12, TEXT, '12'],
    [EVENING, TIMESTAMPTZ, '2014-03-02 05:00:00.123+09'],
    [EVENING, TIMESTAMP, '2014-03-02 05:00:00.123'],
    [EVENING, DATE, '2014-03-02'],
    [{ a: [1] }, JSON_TYPE, '{"a":[1]}'],
    [Uint8Array.of(1), { kind: 'binary', length: 2 }, Uint8Array.of(1, 0x20)],
    [[1.5, null], { kind: 'array', element: DECIMAL }, ['1.5', null]],
  ]) {
    const value = fromExternal(given, type, TOKYO);
    assert.deepEqual(externalizerFor(type)?.(value, TOKYO) ?? value, expected);
  }
  assert.equal(fromExternal(null, INTEGER, TOKYO), null);
});

test('a value that the type cannot hold is refused', () => {
  for (const [given, type, code] of [
    [1.5, INTEGER, '22P02'],
    [Number.NaN, BIGINT, '22P02'],
    [32_768, SMALLINT, '22003'],
    [2 ** 53, BIGINT, '22003'],
    [2n ** 63n, BIGINT, '22003'],
    [1e39, REAL, '22003'],
    ['abcd', { kind: 'varchar', length: 3 }, '22001'],
    ['a\0b', TEXT, '22021'],
    ['a\ud800', TEXT, '22021'],
    [new Date(Number.NaN), DATE, '22007'],
    [20_140_301, DATE, '42804'],
    [EVENING, INTEGER, '42804'],
    [Uint8Array.of(1), TEXT, '42804'],
    [[1], BYTEA, '42804'],
    [{}, TEXT, '42804'],
    [{ a: 1n }, JSON_TYPE, '22P02'],
  ]) {
    assert.throws(() => fromExternal(given, type, TOKYO), { code }, `${String(given)} as ${type.kind}`);
  }
});
