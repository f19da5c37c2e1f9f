import assert from 'node:assert/strict';
import { test } from 'node:test';
import { resolveAggregate } from '../../../dist/sql/functions/aggregates.js';
import { typeName } from '../../../dist/sql/types/type-name.js';
import { UTC_CONTEXT } from '../../../dist/sql/types/utc-context.js';
import { formatValue, parseValue } from '../../../dist/sql/types/value-text.js';

const MAX_BIGINT = '9223372036854775807';

function aggregated(name, kind, texts) {
  const { parameterTypes, resultType, create } = resolveAggregate(name, [{ kind }]);
  const accumulator = create(UTC_CONTEXT);
  for (const text of texts) accumulator.add(text === null ? null : parseValue(text, parameterTypes[0], UTC_CONTEXT));
  const result = accumulator.result();
  return `${typeName(resultType)} ${result === null ? 'NULL' : formatValue(result, resultType, UTC_CONTEXT)}`;
}

for (const [name, kind, texts, expected] of [
  ['count', 'text', [], 'bigint 0'],
  ['sum', 'integer', [], 'bigint NULL'],
  ['sum', 'integer', ['2147483647', '2147483647'], 'bigint 4294967294'],
  ['sum', 'bigint', ['9007199254740991', '1', '1'], 'numeric 9007199254740993'],
  ['sum', 'bigint', [MAX_BIGINT, '1', MAX_BIGINT], 'numeric 18446744073709551615'],
  ['sum', 'decimal', ['1', '0.25', '0.5'], 'numeric 1.75'],
  ['sum', 'real', ['16777216', '1'], 'real 1.6777216e+07'],
  ['avg', 'integer', ['1', '2'], 'numeric 1.5000000000000000'],
  ['avg', 'real', ['1', '2'], 'double precision 1.5'],
  ['avg', 'interval', ['1 day', '2 days'], 'interval 1 day 12:00:00'],
  ['min', 'varchar', ['b', 'B', 'a'], 'text B'],
  ['max', 'double', ['1', 'NaN', 'Infinity'], 'double precision NaN'],
  ['every', 'boolean', ['t', 'f'], 'boolean f'],
  ['bit_or', 'smallint', ['1', '4'], 'smallint 5'],
  ['stddev', 'integer', ['1'], 'numeric NULL'],
  ['stddev', 'integer', ['1', '2', '4'], 'numeric 1.5275252316519467'],
  ['var_pop', 'double', ['1000000001', '1000000003'], 'double precision 1'],
  ['array_agg', 'integer', ['1', null], 'integer[] {1,NULL}'],
  ['json_agg', 'text', ['a', null], 'json ["a", null]'],
]) {
  test(`${name} of ${kind} (${texts.join(', ')})`, () => assert.equal(aggregated(name, kind, texts), expected));
}

test('a sum of doubles that overflows is an error', () => {
  assert.throws(() => aggregated('sum', 'double', ['1e308', '1e308']), { code: '22003' });
});

test('a result that was handed out does not change with later rows', () => {
  const items = resolveAggregate('array_agg', [{ kind: 'integer' }]).create();
  items.add(1);
  const first = items.result();
  items.add(2);
  assert.deepEqual([first, items.result()], [[1], [1, 2]]);
});

test('string_agg skips a NULL value, but not a value with a NULL separator', () => {
  const joined = resolveAggregate('string_agg', [{ kind: 'varchar' }, { kind: 'unknown' }]).create();
  for (const [value, separator] of [
    ['a', ','],
    [null, ','],
    ['b', null],
    ['c', ';'],
  ])
    joined.add(value, separator);
  assert.equal(joined.result(), 'ab;c');
});
