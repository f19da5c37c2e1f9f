import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Packr } from 'msgpackr';
import { decodeReplies, decodeRequests, encodeMessage } from '../../dist/protocol/message-codec.js';
import { weigh } from '../../dist/protocol/value-weight.js';

const RUNS = { seed: 1527, numRuns: 500 };

const scalar = fc.oneof(
  fc.constant(null),
  fc.boolean(),
  fc.integer(),
  fc.double().filter((value) => !Object.is(value, -0)),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  fc.string({ unit: 'binary', maxLength: 300, size: 'max' }),
  fc.string({ maxLength: 200, size: 'max' }).map((text) => `\ufeff${text}`),
  fc.uint8Array({ maxLength: 300, size: 'max' }).map((bytes) => Buffer.from(bytes)),
  fc.date({ noInvalidDate: true }),
);
const parameters = fc.oneof(
  fc.array(fc.oneof(scalar, fc.array(scalar)), { maxLength: 20 }),
  fc.array(fc.tuple(fc.constantFrom('a', '__proto__', '1', 'é'), scalar)).map((entries) => new Map(entries)),
);
const execute = parameters.map((values) => [4, 1, 'SELECT', values, 0]);

/** An EXECUTE whose one parameter is these bytes. */
const withParameter = (...bytes) => Buffer.from([0x91, 0x95, 4, 1, 0, 0x91, ...bytes, 0]);

test('requests come back as they were sent, and weigh at least their size', () => {
  fc.assert(
    fc.property(fc.array(execute, { maxLength: 3 }), (requests) => {
      const bytes = encodeMessage(requests);
      assert.ok(bytes.length <= weigh(requests));
      assert.deepEqual(decodeRequests(bytes).requests, requests);
    }),
    RUNS,
  );
});

test('a long string in a row keeps its leading U+FEFF', () => {
  const replies = [[3, 1, [['plain', `\ufeff${'x'.repeat(100)}`]]]];
  assert.deepEqual(decodeReplies(encodeMessage(replies)), replies);
});

test('a damaged message either decodes or is a protocol error', () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  let refusals = 0;
  fc.assert(
    fc.property(execute, damage, (request, changes) => {
      const bytes = Buffer.from(encodeMessage([request]));
      for (const [offset, byte] of changes) bytes[offset % bytes.length] = byte;
      try {
        decodeRequests(bytes);
      } catch (error) {
        assert.equal(error.code, '08P01', error.stack);
        refusals++;
      }
    }),
    RUNS,
  );
  assert.ok(refusals > 100);
});

test('only plain MessagePack of a bounded size is decoded', () => {
  assert.deepEqual(decodeRequests(withParameter(7)).requests, [[4, 1, 0, [7], 0]]);
  const extended = (value) => withParameter(...new Packr({ structuredClone: true }).pack(value));
  for (const [bytes, message] of [
    [Buffer.alloc(0), /ends in the middle/],
    [withParameter(0xdb, 0xff, 0xff, 0xff, 0xff), /ends in the middle/],
    [withParameter(0xc6, 0x7f, 0xff, 0xff, 0xff), /ends in the middle/],
    [withParameter(0xdd, 0xff, 0xff, 0xff, 0xff), /more than 1048576 values/],
    [withParameter(0xdf, 0xff, 0xff, 0xff, 0xff), /more than 1048576 values/],
    [withParameter(...Array(1000).fill(0x91), 0), /nests deeper/],
    [withParameter(0xa2, 0xc3, 0x28), /not UTF-8/],
    [withParameter(0xc1), /extension/],
    [extended({ record: 1 }), /extension/],
    [extended(/a+/), /extension/],
    [extended(new Set([1])), /extension/],
    [extended(undefined), /extension/],
    [Buffer.from([0x90, 0x90]), /more than one value/],
    [Buffer.from([0x01]), /not an array/],
  ]) {
    assert.throws(() => decodeRequests(bytes), { code: '08P01', message }, bytes.toString('hex'));
  }
});

test('a reply may have more fields than this version knows, but not fewer', () => {
  assert.equal(decodeReplies(encodeMessage([[4, 1, 'SELECT', 0, [], false, 'later']])).length, 1);
  for (const reply of [[4, 1, 'SELECT', 0], [3, 1, [1]], [5, 1, {}], [2, 1, [null]], [99, 1, {}], 'text']) {
    assert.throws(() => decodeReplies(encodeMessage([reply])), { code: '08P01' });
  }
});
