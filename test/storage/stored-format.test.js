import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { valueHasher } from '../../dist/sql/hashing/value-hash.js';
import { Decimal, Interval, toInt64 } from '../../dist/sql/types/value.js';
import { ByteWriter } from '../../dist/storage/disk/byte-writer.js';
import { transientKey } from '../../dist/storage/disk/key-codec.js';
import { readRow, writeRow } from '../../dist/storage/disk/row-codec.js';
import { MemoryAccount } from '../../dist/storage/memory/memory-account.js';
import { ResidentRows } from '../../dist/storage/table/resident-rows.js';

const int64 = fc.oneof(
  fc.integer({ min: -3, max: 3 }),
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(toInt64),
  fc.maxSafeInteger(),
);
const text = fc.string({ unit: fc.constantFrom('a', 'b', ' ', '\t', 'é', '\uffff', '😀'), maxLength: 4 });
const small = fc.integer({ min: -40, max: 40 });
const VALUES = [
  [{ kind: 'boolean' }, fc.boolean()],
  [{ kind: 'smallint' }, fc.integer({ min: -32768, max: 32767 })],
  [{ kind: 'integer' }, fc.integer()],
  [{ kind: 'bigint' }, int64],
  [{ kind: 'real' }, fc.float()],
  [{ kind: 'double' }, fc.oneof(fc.double(), fc.constantFrom(0, -0, Number.NaN))],
  [{ kind: 'decimal', precision: 18, scale: 2 }, fc.maxSafeInteger().map((unscaled) => new Decimal(unscaled, 2))],
  [
    { kind: 'decimal' },
    fc
      .tuple(
        fc.oneof(
          int64,
          small.map((n) => n * 10),
        ),
        fc.nat(3),
      )
      .map(([unscaled, scale]) => new Decimal(unscaled, scale)),
  ],
  [{ kind: 'interval' }, fc.tuple(small, small, int64).map((parts) => new Interval(...parts))],
  [{ kind: 'text' }, text],
  [{ kind: 'char' }, text],
  [{ kind: 'bytea' }, fc.array(fc.constantFrom(0, 1, 255), { maxLength: 3 }).map((bytes) => Uint8Array.from(bytes))],
];

for (const [type, values] of VALUES) {
  test(`${JSON.stringify(type)}: memory, disk rows, disk keys and hashes all agree`, () => {
    const indexes = [false, true].map((descending, i) => ({ id: 2 + i, columns: [{ column: 0, descending }] }));
    const shape = {
      id: 1,
      columns: [{ type, notNull: false }],
      primaryKey: [],
      indexes,
      bucketCount: 0,
      eviction: null,
    };
    const resident = new ResidentRows(shape, new MemoryAccount());
    const { columns } = resident.rows.layout;
    const hash = valueHasher([type], 0);
    const property = fc.property(fc.option(values), fc.option(values), (a, b) => {
      const slot = resident.rows.add([a, 2], 1);
      assert.deepEqual(resident.rows.read(slot), [a, 2]);
      const out = new ByteWriter(8);
      writeRow(out, columns, [a, 2], 99);
      assert.deepEqual(readRow(out.written(), columns), { row: [a, 2], stamp: 99 });
      for (const { order } of resident.secondaryIndexes) {
        const expected = Math.sign(order.compareKeys([a, 2], [b, 1]));
        const stored = Buffer.from(transientKey(2, order, [a, 2]));
        assert.equal(stored.compare(transientKey(2, order, [b, 1])), expected);
        assert.equal(Math.sign(order.compareSlot(slot, [b, 1])), expected);
        if (order.compareKeys([a], [b]) === 0) assert.equal(hash([a]), hash([b]));
      }
    });
    fc.assert(property, { seed: 11, numRuns: 400 });
  });
}

test('the bucket hash never changes', () => {
  const hashOf = (kind, value) => valueHasher([{ kind }], 0)([value]) >>> 0;
  const hashes = [
    hashOf('integer', 1),
    hashOf('bigint', 1),
    hashOf('bigint', -(2n ** 63n)),
    hashOf('integer', null),
    hashOf('boolean', true),
    hashOf('double', 1.5),
    hashOf('decimal', new Decimal(150, 2)),
    hashOf('text', 'gridd é'),
    hashOf('bytea', Uint8Array.of(0, 255)),
  ];
  assert.deepEqual(
    hashes,
    [746625832, 746625832, 1730618926, 4036001661, 2277397642, 819188451, 3208955006, 257512464, 4192829818],
  );
});
