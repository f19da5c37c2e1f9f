import assert from 'node:assert/strict';
import { test } from 'node:test';
import { cutVerdict } from '../../dist/cluster/membership/cut-verdict.js';

/** Each argument is a member's `[unreachable, accusers]`, or nothing. Incarnations count from 1. */
function leaverOf(...records) {
  const live = records.map((record, index) => ({
    incarnation: index + 1,
    cuts: record && { unreachable: record[0], accusers: record[1] ?? [] },
  }));
  return cutVerdict(live)?.leaver.incarnation;
}

test('the member with the most cuts leaves, and of equals the newest', () => {
  assert.equal(leaverOf([[2, 3]], [[1]], [[1]]), 1);
  assert.equal(leaverOf([[2, 3]], undefined, [[1]]), 1);
  assert.equal(leaverOf([[2]], [[1]], undefined), 2);
  assert.equal(leaverOf([[], [2, 3]], [[1]], [[1]]), 1);
});

test('nobody leaves for a member that has not answered, or has gone', () => {
  assert.equal(leaverOf(undefined, [[1]], [[1]]), undefined);
  assert.equal(leaverOf([[9]], [[9]]), undefined);
});
