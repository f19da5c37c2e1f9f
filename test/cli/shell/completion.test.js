import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readCatalog } from '../../../dist/cli/sql/read-catalog.js';
import { complete } from '../../../dist/cli/sql/shell/completion/complete.js';
import { readKnownNames } from '../../../dist/cli/sql/shell/completion/known-names.js';
import { startGrid } from '../../support/grid.js';

const SCHEMA = [
  'CREATE TABLE plugs (id INT, name TEXT, watts INT)',
  'CREATE TABLE houses (id INT, street TEXT, "order" INT, "bell\x07" INT)',
  'CREATE VIEW places AS SELECT street FROM houses',
  'CREATE TABLE "My Table" ("Größe" INT)',
  'CREATE SCHEMA old',
  'CREATE TABLE old.plugs (volts INT)',
];

/** The cursor is at `|`. */
const CASES = [
  ['sel|', ['select ']],
  ['SELECT 1; Ins|', ['INSERT ']],
  ['select * fr|', ['from ']],
  ['select * from PL|', ['places', 'plugs']],
  ['select * from plugs p, h|', ['houses']],
  ['select * from plugs p left j|', ['join ']],
  ['select * from plugs wh|', ['when ', 'where ']],
  ['select * from o|', ['old.']],
  ['select * from old.|', ['plugs']],
  ['select * from public.h|', ['houses']],
  ['select * from sys.table_s|', ['table_stats']],
  ['select * from my|', ['"My Table"']],
  ['select * from "My |', ['"My Table"']],
  ['select * from "My Table" where g|', ['"Größe"']],
  ['select | from plugs', ['id', 'name', 'watts']],
  ['select na| from plugs', ['name']],
  ['select id, s| from plugs; select * from houses', ['select ', 'sum ']],
  ['select str|', ['street']],
  ['select h.| from plugs p join houses as h on true', ['"order"', 'id', 'street']],
  ['select *\nfrom old.plugs p\nwhere p.|', ['volts']],
  ['select * from plugs where plugs.w|', ['watts']],
  ['select * from plugs p join houses h on st|', ['street']],
  ['select * from plugs order by w|', ['watts']],
  ['select * from plugs where id in (select id from h|', ['houses']],
  ['select * from plugs where nope.|', []],
  ['update plugs set w|', ['watts']],
  ['insert into plugs (id, n|', ['name']],
  ['insert into plugs v|', ['values ']],
  ['create index i on h|', ['houses']],
  ['create index i on houses (s|', ['street']],
  ['create ta|', ['table ']],
  ['create table t (n int) evicta|', ['evictaction ']],
  ['alter table plugs drop column w|', ['watts']],
  ['describe h|', ['houses']],
  ['show t|', ['tables ']],
  ['show tables in o|', ['old']],
  ['autocommit of|', ['off ']],
  ["select 'from pl|", []],
  ['select 1 -- from pl|', []],
  ['select /* from pl|', []],
];

test('completion offers what can stand at the cursor', async (t) => {
  const { client } = await startGrid(t);
  for (const sql of SCHEMA) await client.query(sql);
  const completions = async (cases) => {
    const known = await readCatalog(client, undefined, readKnownNames);
    return cases.map(([text]) => [text, complete(...text.split('|'), known)[0]]);
  };
  assert.deepEqual(await completions(CASES), CASES);

  await client.query('SET search_path = old');
  const inOld = [
    ['select * from pl|', ['plugs']],
    ['select | from plugs', ['volts']],
  ];
  assert.deepEqual(await completions(inOld), inOld);
});
