// A long COPY is read by generated code, which must agree with the reader of short ones.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CopyReader } from '../../dist/formats/copy/copy-reader.js';
import { parseFloatingPoint } from '../../dist/sql/types/numbers/number-text.js';
import { UTC_CONTEXT } from '../../dist/sql/types/utc-context.js';

const TYPES = ['smallint', 'integer', 'bigint', 'real', 'double', 'decimal', 'text', 'date'].map((kind) => ({ kind }));
const FIELDS = [
  ...['', '0', '007', '-1', '+1', ' 1', '32768', '2147483648', '9007199254740993', '1.', '.5', '.', '1.2.3', '0.1'],
  ...['16777217', '1e3', 'NaN', 'x', '\\N', '\\t', '"1"', '"a,b"', '2024-02-29', 'é', '1\t2', '1,2', '\0'],
];

const outcomeOf = ({ values }) => (Array.isArray(values) ? values : `${values.code} ${values.message}`);

test('a line reads the same at the start of a COPY and far into it', () => {
  for (const options of [{}, { format: 'csv' }, { nullText: '0' }, { format: 'csv', forceNotNull: '*' }]) {
    const delimiter = options.format === 'csv' ? ',' : '\t';
    for (const type of TYPES) {
      const columns = [type, TYPES[1]].map((each, at) => ({ name: `c${at}`, type: each }));
      const lines = [...FIELDS.map((field) => `${field}${delimiter}5`), '1'];
      const good = `${type.kind === 'date' ? '2024-01-01' : '1'}${delimiter}1\n`;
      const [early, late] = [1, 1100].map((count) => {
        const reader = new CopyReader(columns, options, UTC_CONTEXT);
        const rows = reader.read(Buffer.from(`${good.repeat(count)}${lines.join('\n')}\n`));
        return [...rows, ...reader.read(null)].slice(count).map(outcomeOf);
      });
      assert.equal(early.length, lines.length);
      assert.deepEqual(late, early, JSON.stringify([type, options]));
    }
  }
});

test('a plain number is the same float as with an exponent', () => {
  for (let n = 1; n < 5000; n++) {
    const digits = String(Math.imul(n, 0x9e3779b1) >>> 0) + n;
    const text = `${digits.slice(0, 1 + (n % 9))}.${digits.slice(1 + (n % 9))}`;
    for (const kind of ['real', 'double'])
      assert.equal(parseFloatingPoint(text, kind), parseFloatingPoint(`${text}e0`, kind));
  }
});
