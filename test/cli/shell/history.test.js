import assert from 'node:assert/strict';
import { appendFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { History } from '../../../dist/cli/sql/shell/history.js';
import { temporaryFolder } from '../../support/grid.js';

const historyPath = (t) => join(temporaryFolder(t), 'history');

test('shells share a file that only its owner can read, and a damaged line costs only itself', (t) => {
  const path = historyPath(t);
  writeFileSync(path, '', { mode: 0o644 });
  const [first, second] = [new History(path), new History(path)];
  first.add("SELECT 'a\\n',\n\t2;");
  first.add("SELECT 'a\\n',\n\t2;");
  appendFileSync(path, '"cut sho\n"\\u001b[2J"\n');
  second.add('SELECT 3;');
  assert.deepEqual(new History(path).entries, ['SELECT 3;', "SELECT 'a\\n',\n\t2;"]);
  assert.equal(statSync(path).mode & 0o777, 0o600);
});

test('nothing with a password in it is kept', (t) => {
  const path = historyPath(t);
  const history = new History(path);
  for (const entry of [
    "CREATE USER ann\nPassWord 'x';",
    "CREATE USER ann IDENTIFIED BY 'x';",
    "CALL sys.create_user('ann', 'x');",
    "connect client 'localhost:1527;user=ann;pwd=x';",
    "CREATE ASYNCEVENTLISTENER l (LISTENERCLASS 'a' INITPARAMS 'url=amqp://ann:x@localhost');",
  ]) {
    history.add(entry);
  }
  assert.deepEqual([history.entries, readFileSync(path, 'utf8')], [[], '']);
});

test('the newest entries are kept, within a count and a size', (t) => {
  const path = historyPath(t);
  const history = new History(path);
  for (let n = 1; n <= 1100; n++) history.add(`SELECT ${n};`);
  for (const { entries } of [history, new History(path)]) {
    assert.deepEqual([entries.length, entries[0], entries.at(-1)], [1000, 'SELECT 1100;', 'SELECT 101;']);
  }
  for (let n = 1; n <= 150; n++) history.add(`${n} ${'x'.repeat(16_000)}`);
  history.add('y'.repeat(20_000));
  assert.ok(statSync(path).size <= 2 ** 20);
  assert.equal(statSync(path).mode & 0o777, 0o600);
  assert.match(new History(path).entries[0], /^150 /);
});

test('a file that cannot be used, or is something else, is reported once and left alone', (t) => {
  const warn = t.mock.method(console, 'error', () => {});
  const other = historyPath(t);
  writeFileSync(other, 'SELECT 1;\n');
  for (const path of [other, join(other, 'below')]) {
    const history = new History(path);
    history.add('SELECT 2;');
    assert.deepEqual(history.entries, ['SELECT 2;']);
  }
  assert.equal(warn.mock.callCount(), 2);
  assert.equal(readFileSync(other, 'utf8'), 'SELECT 1;\n');
});
