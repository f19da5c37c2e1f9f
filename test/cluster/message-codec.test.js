import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { decodeMessage, encodeMessage } from '../../dist/cluster/links/message-codec.js';
import { Decimal, Interval } from '../../dist/sql/types/value.js';

const roundTrip = (value) => decodeMessage(encodeMessage(value));

test('every SQL value arrives exactly as it was sent', () => {
  const values = [
    [null, undefined, true, 0, -0, Number.NaN, -Infinity, 2 ** 53 - 1, -(2 ** 31) - 1, 0.1],
    [0n, 5n, -(2n ** 63n), 2n ** 63n, -(10n ** 40n), new Decimal(10n ** 300n, 7), new Decimal(-15, 1)],
    [new Interval(-1, 2, 2n ** 60n), '', '\0', '😀', '\ufeff', `\ufeff${'x'.repeat(100)}`, Buffer.of(0, 255)],
    [new Map([[1, new Set([-0.5, 'a'])]]), { a: undefined, b: [{ c: -0 }] }],
    JSON.parse('{"__proto__": {"a": 1}, "constructor": 2, "toJSON": 3, "hasOwnProperty": 4}'),
    { constructor: 1, toJSON: 2 },
  ];
  assert.deepEqual(roundTrip(values), values);
  assert.ok(Object.is(values[0][4], -0));
});

test('any plain data arrives as it was sent', () => {
  const data = fc.anything({ withBigInt: true, withMap: true, withSet: true, withUnicodeString: true });
  const holds = (value) => assert.deepEqual(roundTrip(value), structuredClone(value));
  fc.assert(fc.property(data, holds), { seed: 7, numRuns: 200 });
});

test('bytes share no memory with the message, and a message is not changed by the next', () => {
  const first = encodeMessage([Uint8Array.of(1, 2, 3)]);
  encodeMessage([Uint8Array.of(7, 8, 9)]);
  const [bytes] = decodeMessage(first);
  first.fill(0);
  assert.deepEqual([...bytes], [1, 2, 3]);
});

test('a tree as deep as a statement is carried, and what cannot be is refused', () => {
  const nest = (depth) => Array.from({ length: depth }).reduce((left) => ({ left }), null);
  assert.equal(JSON.stringify(roundTrip(nest(2500))), JSON.stringify(nest(2500)));
  assert.throws(() => encodeMessage(nest(100_000)), { code: '54001' });
  assert.throws(() => encodeMessage({ counts: new Int32Array(2) }), /cannot hold a Int32Array/);
  assert.deepEqual(roundTrip([1]), [1]);
});
