import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { SqlError } from '../../../dist/sql/sql-error.js';
import { comparatorFor, compareText, hashKeyFor } from '../../../dist/sql/types/compare.js';
import { UTC_CONTEXT } from '../../../dist/sql/types/utc-context.js';
import { Decimal, Interval, toInt64 } from '../../../dist/sql/types/value.js';
import { formatValue, parseValue } from '../../../dist/sql/types/value-text.js';

const OPTIONS = { seed: 1527, numRuns: 500 };
const NEW_YORK = { ...UTC_CONTEXT, timeZone: 'America/New_York' };

const int64 = (limit) => fc.bigInt({ min: -limit, max: limit }).map(toInt64);
const text = fc.string({ unit: fc.constantFrom('a', ' ', '"', '\\', ',', '{', '\ufffd', '\ue000', '😀') });
const VALUES = [
  [{ kind: 'bigint' }, int64(2n ** 63n - 1n)],
  [{ kind: 'real' }, fc.float()],
  [{ kind: 'double' }, fc.double()],
  [{ kind: 'decimal' }, fc.tuple(int64(10n ** 30n), fc.nat(35)).map((parts) => new Decimal(...parts))],
  [{ kind: 'bytea' }, fc.uint8Array()],
  [{ kind: 'date' }, fc.integer({ min: -2_440_588, max: 100_000_000 })],
  [{ kind: 'timestamp' }, int64(2n * 10n ** 17n)],
  [{ kind: 'timestamptz' }, int64(4n * 10n ** 15n)],
  [{ kind: 'interval' }, fc.tuple(fc.integer(), fc.integer(), int64(2n ** 62n)).map((parts) => new Interval(...parts))],
  [{ kind: 'array', element: { kind: 'text' } }, fc.array(fc.option(text))],
];

for (const [type, values] of VALUES) {
  test(`${type.kind}: the text of a value reads back as that value`, () => {
    const roundTrip = (value) =>
      assert.deepEqual(parseValue(formatValue(value, type, NEW_YORK), type, NEW_YORK), value);
    fc.assert(fc.property(values, roundTrip), OPTIONS);
  });
}

test('hash keys are equal exactly when values are', () => {
  for (const [type, texts] of [
    [{ kind: 'decimal' }, ['1', '1.00', '10', '0.10', '0.1', '0', '0.000', '1e20', '100000000000000000000.0']],
    [{ kind: 'double' }, ['0', '-0', 'NaN', 'Infinity', '1']],
    [{ kind: 'char' }, ['a', 'a  ', ' a', '']],
    [{ kind: 'bytea' }, ['\\x', '\\x20', '\\x0020', '\\x20']],
    [{ kind: 'interval' }, ['1 mon', '30 days', '720:00', '1 day']],
    [{ kind: 'array', element: { kind: 'text' } }, ['{}', '{NULL}', '{"null"}', '{a,b}', '{"a,b"}']],
  ]) {
    const values = texts.map((source) => parseValue(source, type, NEW_YORK));
    const keyOf = hashKeyFor(type) ?? ((value) => value);
    for (const a of values) {
      for (const b of values) assert.equal(new Set([keyOf(a)]).has(keyOf(b)), comparatorFor(type)(a, b) === 0);
    }
  }
});

test('text sorts as its UTF-8 does', () => {
  const agrees = (a, b) => assert.equal(Math.sign(compareText(a, b)), Buffer.compare(Buffer.from(a), Buffer.from(b)));
  fc.assert(fc.property(text, text, agrees), OPTIONS);
});

test('dates agree with the calendar of JavaScript', () => {
  const agrees = (days) =>
    assert.equal(formatValue(days, { kind: 'date' }, NEW_YORK), new Date(days * 86_400_000).toISOString().slice(0, 10));
  fc.assert(fc.property(fc.integer({ min: -719_162, max: 2_932_896 }), agrees), OPTIONS);
});

test('any text gives a value or a SqlError', () => {
  const pieces = '0 1 12 2014 99999999999999999999 - + : . / e T Z P mar day utc bc { } [ ] " \\ \\x ,'.split(' ');
  const noise = fc.string({ unit: fc.constantFrom(' ', ...pieces) });
  const readsOrRefuses = (source) => {
    for (const type of [...VALUES.map(([type]) => type), { kind: 'json' }, { kind: 'time' }]) {
      try {
        assert.doesNotMatch(formatValue(parseValue(source, type, NEW_YORK), type, NEW_YORK), /NaN|undefined/);
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
      }
    }
  };
  fc.assert(fc.property(noise, readsOrRefuses), OPTIONS);
});
