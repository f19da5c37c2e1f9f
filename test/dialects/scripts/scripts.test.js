import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { DIALECTS } from '../../../dist/sql/dialects/dialect.js';
import { startGrid } from '../../support/grid.js';
import { runScript } from '../../support/sql-script.js';

for (const dialect of DIALECTS) {
  const name = `${dialect}.sql-test`;
  test(name, async (t) => {
    const client = await (await startGrid(t)).connect({ dialect });
    await runScript({ client }, readFileSync(new URL(name, import.meta.url), 'utf8'), { name });
  });
}
