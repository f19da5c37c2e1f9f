import assert from 'node:assert/strict';
import { test } from 'node:test';
import { KeyTable } from '../../../dist/engine/query/runtime/key-table.js';
import { Reservation } from '../../../dist/engine/query/runtime/reservation.js';

// A query would need 21 million groups to get here.
test('a key too large for the direct places is hashed, and does not count as too many keys', () => {
  const table = new KeyTable(new Reservation({ reserve() {} }), 1);
  table.size = 21_000_000;
  assert.equal(table.insertOne(0, 81_000_000), 21_000_000);
  assert.equal(table.keys[21_000_000], 81_000_000);
});
