// Runs *.sql-test files: statements, each followed by what it must give.
//
//   # A comment.
//   > SELECT id, name             A statement. Indented lines continue it.
//       FROM people               `other> …` runs it on a second connection, named "other".
//   = id | name                   Optional: the column names.
//   1 | Ada                       The rows, in any order unless the statement ends in ORDER BY or is EXPLAIN.
//   2 | NULL                      An empty string is (empty), and bytes are \x00ff.
//   > DELETE FROM people
//   DELETE 2                      Optional for a statement without rows.
//   > SELECT nope
//   ERROR 42703 at nope: exist    The text at the error's position, and part of its message, are optional.
//   > DROP TABLE IF EXISTS nope
//   NOTICE 00000                  Or WARNING, before any rows. One that is not listed is a failure.
//
// A script whose CREATE TABLE statements end with {storage} runs on plain, partitioned and overflowing tables.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { startGrid } from './grid.js';

const STORAGE_MARK = '{storage}';
const STORAGES = {
  plain: () => '',
  partitioned: (sql) => `PARTITION BY COLUMN (${/\(\s*("[^"]+"|\w+)/.exec(sql)[1]})`,
  overflowing: () => 'EVICTION BY LRUCOUNT 2 EVICTACTION OVERFLOW',
};
const STATEMENT = /^(\w*)> (.*)$/;
const ERROR = /^ERROR (\w{5})(?: at (\S+?))?(?:: (.*))?$/;
const NOTICE = /^(WARNING|NOTICE) \w{5}$/;

/** Gives `{ line, connection, sql, expected }` for each statement. */
export function parseScript(text) {
  const steps = [];
  for (const [index, line] of text.split('\n').entries()) {
    if (line.trim() === '' || line.startsWith('#')) continue;
    const start = STATEMENT.exec(line);
    const step = steps.at(-1);
    if (start) steps.push({ line: index + 1, connection: start[1], sql: start[2], expected: [] });
    else if (line.startsWith(' ') && step.expected.length === 0) step.sql += `\n${line}`;
    else step.expected.push(line.trimEnd());
  }
  return steps;
}

function formatValue(value) {
  if (value === null) return 'NULL';
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString('hex')}`;
  if (Array.isArray(value)) return `{${value.map(formatValue).join(',')}}`;
  return value === '' ? '(empty)' : String(value);
}

/** The error in the form of the expected one, where that holds. */
function errorLine(error, sql, expected) {
  if (error.code === undefined) throw error;
  const [, code, at = '', message = ''] = ERROR.exec(expected[0] ?? '') ?? [];
  const pointed = error.position === undefined ? '' : sql.slice(error.position);
  if (error.code === code && pointed.startsWith(at) && error.message.includes(message)) return expected[0];
  return `ERROR ${error.code}${pointed && ` at ${pointed.split(/\s/)[0]}`}: ${error.message}`;
}

function withoutParentheses(sql) {
  const shorter = sql.replace(/\([^()]*\)/g, ' ');
  return shorter === sql ? sql : withoutParentheses(shorter);
}

/** Runs a statement, and gives its outcome as lines that equal `expected` if it is right. */
export async function outcomeOf(client, sql, expected) {
  let result;
  try {
    result = await client.query(sql, [], { rowMode: 'array' });
  } catch (error) {
    return [errorLine(error, sql, expected)];
  }
  const lines = result.notices.map(({ severity, code }) => `${severity} ${code}`);
  const wanted = expected.filter((line) => !NOTICE.test(line));
  if (!result.columns?.length) return wanted.length === 0 ? lines : [...lines, `${result.command} ${result.rowCount}`];
  if (wanted[0]?.startsWith('= ')) lines.push(`= ${result.columns.map(({ name }) => name).join(' | ')}`);
  const rows = result.rows.map((row) =>
    row
      .map(formatValue)
      .join(' | ')
      .replace(/^(Execution Time:) [\d.]+/, '$1 …')
      .trimEnd(),
  );
  const wantedRows = wanted.slice(wanted[0]?.startsWith('= ') ? 1 : 0);
  const isUnordered = !/^EXPLAIN|ORDER BY/i.test(withoutParentheses(sql));
  const isPermutation = JSON.stringify(rows.toSorted()) === JSON.stringify(wantedRows.toSorted());
  return [...lines, ...(isUnordered && isPermutation ? wantedRows : rows)];
}

/** `storage` is `plain`, `partitioned` or `overflowing`, or a function from a CREATE TABLE to its clauses. */
export async function runScript(grid, text, { name = 'script', storage = 'plain' } = {}) {
  const clients = new Map([['', grid.client]]);
  for (const { line, connection, sql: template, expected } of parseScript(text)) {
    if (!clients.has(connection)) clients.set(connection, await grid.connect());
    const sql = template.replace(STORAGE_MARK, () => (STORAGES[storage] ?? storage)(template));
    const actual = await outcomeOf(clients.get(connection), sql, expected);
    const message = `${name}:${line}\n> ${sql}\nexpected:\n${expected.join('\n')}\nactual:\n${actual.join('\n')}`;
    assert.deepEqual(actual, expected, message);
  }
}

/** Declares a test for each script beside the calling file, on a server of its own. Pass `import.meta.url`. */
export function testScripts(callerUrl, gridOptions = {}) {
  const folder = new URL('.', callerUrl);
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.sql-test'))) {
    const text = readFileSync(new URL(name, folder), 'utf8');
    for (const storage of text.includes(STORAGE_MARK) ? Object.keys(STORAGES) : ['plain']) {
      test(`${name} on ${storage} tables`, async (t) =>
        runScript(await startGrid(t, gridOptions), text, { name, storage }));
    }
  }
}
