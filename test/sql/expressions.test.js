// Each line of expressions/*.txt is `expression => type [text]`, `=> type NULL` or `=> error SQLSTATE`.
// `zone NAME` sets the time zone for the lines after it. Outside beyond-postgres.txt, results are PostgreSQL 15's.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { SqlError } from '../../dist/sql/sql-error.js';
import { parseExpression } from '../../dist/sql/syntax/parse.js';
import { typeName, withoutModifiers } from '../../dist/sql/types/type-name.js';
import { UTC_CONTEXT } from '../../dist/sql/types/utc-context.js';
import { formatValue } from '../../dist/sql/types/value-text.js';
import { evaluate } from './evaluate.js';

const FOLDER = new URL('expressions/', import.meta.url);
const NOW_MICROS = Date.UTC(2014, 2, 1, 23, 30) * 1000 + 654_321;

function outcome(sql, context) {
  try {
    const { value, type } = evaluate(parseExpression(sql), context);
    return `${typeName(withoutModifiers(type))} ${value === null ? 'NULL' : `[${formatValue(value, type, context)}]`}`;
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    return `error ${error.code}`;
  }
}

for (const file of readdirSync(FOLDER)) {
  for (const section of readFileSync(new URL(file, FOLDER), 'utf8').trim().split('\n\n')) {
    const [heading, ...lines] = section.split('\n');
    test(`${file}: ${heading.slice(2)}`, () => {
      const context = { ...UTC_CONTEXT, transactionMicros: NOW_MICROS };
      const actual = lines.map((line) => {
        if (line.startsWith('zone ')) {
          context.timeZone = line.slice('zone '.length);
          return line;
        }
        const [sql] = line.split(' => ');
        return `${sql} => ${outcome(sql, context)}`;
      });
      assert.deepEqual(actual, lines);
    });
  }
}
