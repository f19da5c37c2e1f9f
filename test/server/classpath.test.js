import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { Classpath } from '../../dist/server/classpath.js';
import { temporaryFolder } from '../support/grid.js';

function setUp(t, files) {
  const root = temporaryFolder(t);
  for (const file of ['one/.keep', 'two/.keep', ...files]) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), '');
  }
  return { root, resolveModule: new Classpath([join(root, 'one'), join(root, 'two')]).resolveModule };
}

test('the first folder wins, and .mjs before .js', (t) => {
  const { root, resolveModule } = setUp(t, ['one/a/B.js', 'two/a/B.mjs', 'two/C.js', 'two/C.mjs']);
  assert.equal(resolveModule('a.B'), join(root, 'one/a/B.js'));
  assert.equal(resolveModule('C'), join(root, 'two/C.mjs'));
});

test('a missing module is reported with the files that were looked for', (t) => {
  const { root, resolveModule } = setUp(t, []);
  const files = ['one/a/B.mjs', 'one/a/B.js', 'two/a/B.mjs', 'two/a/B.js'].map((file) => join(root, file));
  const message = `module "a.B" was not found: looked for ${files.join(', ')}`;
  assert.throws(() => resolveModule('a.B'), { code: '58P01', message });
  assert.throws(() => new Classpath([]).resolveModule('a.B'), /a\/B\.mjs.*without --classpath/);
});

test('neither a name nor a link leads out of the folders', (t) => {
  const { root, resolveModule } = setUp(t, ['Outside.js', 'one-more/Near.js', 'two/Inside.js']);
  for (const name of ['../Outside', '..Outside', join(root, 'Outside'), 'a\\b', 'node:fs', '', 'a..b', 'a\0']) {
    assert.throws(() => resolveModule(name), { code: '42602' }, name);
  }
  symlinkSync(join(root, 'Outside.js'), join(root, 'one/Link.js'));
  symlinkSync(join(root, 'one-more'), join(root, 'one/linked'));
  symlinkSync(join(root, 'two/Inside.js'), join(root, 'one/Alias.js'));
  assert.throws(() => resolveModule('Link'), { code: '42501' });
  assert.throws(() => resolveModule('linked.Near'), { code: '42501' });
  assert.equal(resolveModule('Alias'), join(root, 'two/Inside.js'));
});
