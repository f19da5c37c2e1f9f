// Statements with one mistake each, whose SQLSTATEs are compared.
import { fill } from './expressions.js';

/** `{t}` is a table, which has the integer columns `id` and `n`, and `{c}` is any of its columns. */
const FORMS = [
  'SELECT missing FROM {t}',
  'SELECT missing.id FROM {t}',
  'SELECT {t}.id FROM {t} AS other',
  'SELECT id FROM missing',
  'SELECT id FROM {t} AS a, {t} AS b',
  'SELECT 1 FROM {t}, {t}',
  'SELECT 1 FROM {t} AS a, (SELECT a.id) AS b',
  'SELECT 1 FROM {t} AS a JOIN {t} AS b USING (missing)',
  'SELECT 1 FROM {t} AS a JOIN {t} AS b ON a.n',
  'SELECT missing({c}) FROM {t}',
  'SELECT n, count(*) FROM {t}',
  'SELECT id FROM {t} GROUP BY n',
  'SELECT n FROM {t} GROUP BY {2|count(*)|rank() OVER ()}',
  'SELECT n FROM {t} WHERE {count(*) > 1|rank() OVER () = 1|n}',
  'SELECT sum({count(*)|rank() OVER ()}) FROM {t}',
  'SELECT {rank()|abs(n) OVER ()|sum(n) OVER missing} FROM {t}',
  'SELECT DISTINCT n FROM {t} ORDER BY id',
  'SELECT DISTINCT ON (n) id FROM {t} ORDER BY id',
  'SELECT n FROM {t} ORDER BY {0|2}',
  'SELECT n FROM {t} {LIMIT|OFFSET} {-1|n}',
  "SELECT n FROM {t} WHERE n = {'one'|DATE '2014-03-01'|true}",
  'SELECT n FROM {t} WHERE n IN (SELECT id, n FROM {t})',
  'SELECT n FROM {t} WHERE (id, n) = (1, 2, 3)',
  'SELECT (SELECT id, n FROM {t})',
  'SELECT (SELECT k FROM generate_series(1, 2) AS s (k))',
  'SELECT n FROM {t} UNION SELECT {id, n|true} FROM {t}',
  'SELECT CASE WHEN n > 0 THEN n ELSE current_date END FROM {t}',
  'SELECT CAST(n AS {uuid|date|missing}) FROM {t}',
  'SELECT * FROM (SELECT 1) AS a (b, c)',
  'SELECT count(*) FROM {t} FOR UPDATE',
  'WITH w AS (SELECT 1), w AS (SELECT 2) SELECT 1',
  'WITH RECURSIVE w (k) AS (SELECT 1 UNION SELECT {max(k) FROM w|k * 1.5 FROM w|a.k FROM w AS a, w AS b}) SELECT * FROM w',
  'INSERT INTO {t} (id, {id|missing}) VALUES (1, 2)',
  'INSERT INTO {t} (id, n) VALUES {(1)|(1, 2, 3)|(1, 2), (3)|(1, true)|(1, n)}',
  'INSERT INTO {t} (id) VALUES (1) ON CONFLICT {(n)|(missing)|ON CONSTRAINT missing} DO NOTHING',
  'UPDATE {t} SET {missing = 1|n = 1, n = 2|n = count(*)|n = current_date}',
  'DELETE FROM {t} RETURNING {missing|count(*)}',
  'CREATE TABLE {t} (a integer)',
  'CREATE TABLE fresh (a integer, {a text|b missing|PRIMARY KEY (b)|CHECK (a)|b integer DEFAULT a})',
  'CREATE TABLE fresh (a integer PRIMARY KEY, b integer PRIMARY KEY)',
  'CREATE TABLE fresh (a integer REFERENCES {t} ({n|missing}))',
  'CREATE INDEX {t} ON {t} (n)',
  'CREATE INDEX fresh ON {t} (missing)',
  'CREATE VIEW fresh AS SELECT n, n FROM {t}',
  'ALTER TABLE {t} {ADD COLUMN n text|DROP COLUMN missing|RENAME COLUMN n TO id}',
  'DROP {VIEW|INDEX} {t}',
  'DROP {TABLE|VIEW|INDEX|SCHEMA} missing',
  '{SAVEPOINT|RELEASE|ROLLBACK TO} a',
];

export function mistake(random, table) {
  const sql = fill(random, random.pick(FORMS), (hole) => (hole === 't' ? table.name : random.pick(table.columns).name));
  return { sql, readOnly: true };
}
