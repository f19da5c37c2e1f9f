import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { splitScript } from '../../../dist/sql/syntax/split-script.js';
import { damagedSql } from '../../support/syntax/damaged-sql.js';

const partsOf = (script) => splitScript(script).map(({ sql }) => sql);

test('a script is cut at semicolons, and empty parts are left out', () => {
  assert.deepEqual(splitScript('\ufeffBEGIN;;\r\n-- note\r\nSELECT 1 ; /* end */'), [
    { sql: 'BEGIN', offset: 1 },
    { sql: 'SELECT 1 ', offset: 19 },
  ]);
  assert.deepEqual(partsOf('SELECT 1'), ['SELECT 1']);
  assert.deepEqual(partsOf(' -- nothing'), []);
});

test('a semicolon in quotes or a comment does not cut', () => {
  const first = `SELECT ';', 'a\\', E'\\';', ";", $t$;$$;$t$ /* ; /* ; */ ; */ -- ;\n`;
  assert.deepEqual(partsOf(`${first};END`), [first, 'END']);
});

test('what is never closed runs to the end', () => {
  for (const rest of ["'a; b", '"a; b', '/* a; b', '$$a; b']) assert.deepEqual(partsOf(`END; ${rest}`), ['END', rest]);
});

test('whatever the text, each part is found at its offset and cannot be cut further', () => {
  const script = fc.array(damagedSql, { maxLength: 3 }).map((parts) => parts.join(';'));
  const check = (text) => {
    for (const { sql, offset } of splitScript(text)) {
      assert.ok(text.startsWith(sql, offset));
      assert.deepEqual(partsOf(sql), [sql]);
    }
  };
  fc.assert(fc.property(script, check), { seed: 4, numRuns: 2000 });
});
