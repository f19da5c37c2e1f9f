import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { findViolations } from '../../scripts/import-rules/find-violations.mjs';

const check = (files) => findViolations(new Map(Object.entries(files)));

test('imports that follow the layers pass', () => {
  const files = {
    'engine/a.ts': "import { b } from '../storage/b.js';\nimport { open } from 'node:fs';",
    'storage/b.ts': "// import { a } from '../engine/a.js';\nexport const b = 'text';",
  };
  assert.deepEqual(check(files), []);
});

test('an import against the layers fails however it is written', () => {
  for (const source of [
    "import { a } from '../engine/a.js';",
    "import type { A } from '../engine/a.js';",
    "import {\n  a,\n  type B,\n} from '../engine/a.js';",
    "import '../engine/a.js';",
    "export * from '../engine/a.js';",
    "const a = await import('../engine/a.js');",
  ]) {
    assert.deepEqual(check({ 'storage/b.ts': source }), ['storage/b.ts: storage may not import engine/a.ts'], source);
  }
});

test('sql loads no package, and the driver none that is native or only for Node', () => {
  for (const [file, name] of [
    ['sql/a.ts', 'node:fs'],
    ['protocol/a.ts', 'msgpackr'],
    ['client/a.ts', 'lmdb'],
    ['engine/a.ts', 'gridd/client'],
  ]) {
    assert.match(check({ [file]: `import x from '${name}';` }).join(), new RegExp(`may not import ${name}$`));
  }
});

test('a folder without a rule fails', () => {
  assert.deepEqual(check({ 'extra/a.ts': '' }), ['extra/a.ts: the folder extra has no import rule']);
});

test('a cycle fails unless a type import breaks it', () => {
  const a = "import { b } from './deep/b.js';";
  assert.deepEqual(check({ 'sql/a.ts': a, 'sql/deep/b.ts': "import { a } from '../a.js';" }), [
    'cycle: sql/a.ts -> sql/deep/b.ts -> sql/a.ts',
  ]);
  assert.deepEqual(check({ 'sql/a.ts': a, 'sql/deep/b.ts': "import type { A } from '../a.js';" }), []);
});

test('the command exits with 1 and names the violation', (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'gridd-imports-'));
  t.after(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'sql'));
  writeFileSync(join(folder, 'sql/a.ts'), "import '../engine/a.js';");
  const script = fileURLToPath(new URL('../../scripts/check-imports.mjs', import.meta.url));
  const { status, stderr } = spawnSync(process.execPath, [script, folder], { encoding: 'utf8' });
  assert.equal(status, 1);
  assert.equal(stderr, 'sql/a.ts: sql may not import engine/a.ts\n');
});

test('browser code has the same rules, and nothing that runs in Node may import it', () => {
  assert.deepEqual(check({ 'console/a.tsx': "import './b.js';", 'console/b.tsx': "import './a.js';" }), [
    'cycle: console/a.tsx -> console/b.tsx -> console/a.tsx',
  ]);
  const source = "import '../../../design/base.css';";
  assert.deepEqual(check({ 'orders/editor/page/main.tsx': source }), []);
  assert.deepEqual(check({ 'orders/editor/api/site.ts': source }), [
    'orders/editor/api/site.ts: only a browser application may import design/base.css',
  ]);
});
