import assert from 'node:assert/strict';
import { SqlError } from '../../../dist/sql/sql-error.js';
import { parseStatement } from '../../../dist/sql/syntax/parse.js';
import { printStatement } from '../../../dist/sql/syntax/print.js';

/** A tree without positions, ordinals and absent fields, so that trees of different texts can be compared. */
export function bare(tree) {
  return JSON.parse(
    JSON.stringify(tree, (key, value) => (key === 'position' || key === 'ordinal' ? undefined : value)),
  );
}

export function treeOf(sql) {
  return bare(parseStatement(sql).statement);
}

export function assertRoundTrip(statement) {
  const printed = printStatement(statement);
  assert.deepEqual(treeOf(printed), bare(statement), printed);
}

/** The SqlError that parsing gives. Any other outcome fails the test. */
export function errorOf(sql) {
  try {
    parseStatement(sql);
  } catch (error) {
    if (error instanceof SqlError) return error;
    throw error;
  }
  assert.fail(`no error for ${sql.slice(0, 200)}`);
}
