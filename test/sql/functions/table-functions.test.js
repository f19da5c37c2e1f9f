import assert from 'node:assert/strict';
import { test } from 'node:test';
import { resolveTableFunction } from '../../../dist/sql/functions/table-functions.js';
import { UTC_CONTEXT } from '../../../dist/sql/types/utc-context.js';
import { formatValue, parseValue } from '../../../dist/sql/types/value-text.js';

function series(kind, ...texts) {
  const types = texts.map((_, i) => ({ kind: i === 0 ? kind : 'unknown' }));
  const { parameterTypes, columns, rows } = resolveTableFunction('generate_series', types);
  const args = texts.map((text, i) => (text === null ? null : parseValue(text, parameterTypes[i], UTC_CONTEXT)));
  return Array.from(rows(UTC_CONTEXT, ...args), ([value]) => formatValue(value, columns[0].type, UTC_CONTEXT));
}

test('generate_series counts in either direction', () => {
  assert.deepEqual(series('integer', '5', '1', '-2'), ['5', '3', '1']);
  assert.deepEqual(series('integer', '5', '1'), []);
  assert.deepEqual(series('integer', '1', null), []);
  assert.deepEqual(series('decimal', '0', '1', '0.5'), ['0', '0.5', '1.0']);
  assert.deepEqual(series('bigint', '9223372036854775807', '9223372036854775807'), ['9223372036854775807']);
  assert.deepEqual(series('timestamp', '2014-01-31', '2014-03-31', '1 mon'), [
    '2014-01-31 00:00:00',
    '2014-02-28 00:00:00',
    '2014-03-28 00:00:00',
  ]);
});

test('generate_series refuses a step that would never reach the end', () => {
  assert.throws(() => series('integer', '1', '2', '0'), { code: '22023' });
  assert.throws(() => series('timestamp', '2016-02-01', '2017-01-01', '1 mon -29 days'), { code: '22023' });
});

test('unnest fills the shorter arrays with NULL', () => {
  const array = { kind: 'array', element: { kind: 'integer' } };
  const rows = resolveTableFunction('unnest', [array, array]).rows(UTC_CONTEXT, [1, 2], [3]);
  assert.deepEqual(
    [...rows],
    [
      [1, 3],
      [2, null],
    ],
  );
});
