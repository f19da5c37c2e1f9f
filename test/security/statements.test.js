import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseTree } from 'gridd/trees';
import copyStreams from 'pg-copy-streams';
import { startGrid, temporaryFolder } from '../support/grid.js';
import { query, startup } from '../support/postgres/client-messages.js';
import { connectPg } from '../support/postgres/pg-client.js';
import { WireClient } from '../support/postgres/wire-client.js';
import { runAll } from '../support/sql-checks.js';
import { addUsers, loginOf } from '../support/users.js';
import { ERROR, EXECUTE, HELLO, openWire } from '../support/wire.js';
import { FOR_ADMINS, FOR_EVERYONE, GRANTED, SCHEMA } from './statement-cases.js';

const MODULES = fileURLToPath(new URL('../engine/modules', import.meta.url));
const EVERY_GRANT = ['ALL ON ALL TABLES IN SCHEMA app', 'ALL ON ALL ROUTINES IN SCHEMA app', 'CREATE ON SCHEMA app'];
const ALL_STATEMENTS = [...GRANTED.flatMap(([sql]) => sql), ...FOR_ADMINS, ...FOR_EVERYONE];

const usesCopyStream = (sql) => / STD(IN|OUT)/.test(sql);

function runOnPostgres(client, sql) {
  if (sql.includes(' STDIN')) return pipeline(Readable.from(['tack\t2\n']), client.query(copyStreams.from(sql)));
  return sql.includes(' STDOUT') ? text(client.query(copyStreams.to(sql))) : client.query(sql);
}

/** `allowed`, or the SQLSTATE of the last statement. Nothing is kept. */
async function outcomeOf(run, statements) {
  for (const sql of ['BEGIN', ...statements.slice(0, -1)]) await run(sql);
  const outcome = await run(statements.at(-1)).then(
    () => 'allowed',
    ({ code, message }) => (code === '42501' ? code : `${code} ${message}`),
  );
  await run('ROLLBACK');
  return outcome;
}

test('every kind of statement', async (t) => {
  const files = temporaryFolder(t);
  writeFileSync(join(files, 'prices.csv'), 'screw,4\n');
  const classpath = temporaryFolder(t);
  writeFileSync(join(classpath, 'Loader.mjs'), 'export default { getRow: () => null };');
  const archive = pathToFileURL(temporaryFolder(t)).href;
  const fill = (sql) => sql.replace('$FILES', files).replace('$ARCHIVE', archive);
  const grid = await startGrid(t, { classpath: [MODULES, classpath], allowFiles: files });
  await addUsers(grid, 'clerk', 'bystander');
  await runAll(grid.client, ...SCHEMA.map(fill));
  const [native, postgres] = [await grid.connect(loginOf('clerk')), await connectPg(t, grid.port, loginOf('clerk'))];
  const grant = (grants) => runAll(grid.client, 'BEGIN', ...grants.map((each) => `GRANT ${each} TO clerk`), 'COMMIT');
  const revoke = (grants) =>
    runAll(grid.client, 'BEGIN', ...grants.map((each) => `REVOKE ${each} FROM clerk`), 'COMMIT');
  const ways = [(sql) => runOnPostgres(postgres, sql), (sql) => native.query(sql)];
  const expectOutcome = async (written, expected, why, wayCount = 2) => {
    const statements = [written].flat().map(fill);
    for (const run of ways.slice(0, statements.some(usesCopyStream) ? 1 : wayCount)) {
      assert.equal(await outcomeOf(run, statements), expected, `${written}, ${why}`);
    }
  };

  await t.test('is in the table', () => {
    const folder = new URL('../../src/sql/syntax/', import.meta.url);
    const sources = ['print.ts', 'printer/ddl.ts', 'printer/access.ts'].map((name) =>
      readFileSync(new URL(name, folder), 'utf8'),
    );
    const kinds = Array.from(sources.join().matchAll(/^ {4}case '(\w+)':/gm), ([, kind]) => kind);
    const tried = new Set(ALL_STATEMENTS.map((sql) => parseTree(sql).kind));
    assert.ok(kinds.length > 35);
    assert.deepEqual(
      [...kinds, 'grant', 'revoke'].filter((kind) => !tried.has(kind)),
      [],
    );
  });

  await t.test('is refused to nobody, on both protocols', async (t) => {
    const attempts = ALL_STATEMENTS.map(fill).map(async (sql) => {
      const wire = await openWire(t, grid.port, { hello: false });
      wire.send([HELLO, 1, { version: 1, user: 'admin' }], [EXECUTE, 2, sql, [], 0]);
      const replies = await wire.until(0);
      assert.deepEqual(
        replies.map(([type, , body]) => [type, body.code]),
        [[ERROR, '28P01']],
        sql,
      );
      const client = await WireClient.open(t, grid.port);
      client.send(startup({ user: 'admin' }), query(sql));
      const answer = await client.readAnswer();
      assert.deepEqual(
        answer.map(({ type }) => type),
        ['R', 'E', 'end'],
        sql,
      );
    });
    await Promise.all(attempts);
  });

  await t.test('that grants allow needs each of them, from the next run on', async () => {
    for (const [sql, ...grants] of GRANTED) {
      await grant(grants);
      await expectOutcome(sql, 'allowed', 'with its grants');
      for (const missing of grants) {
        await revoke([missing]);
        await expectOutcome(sql, '42501', `without ${missing}`);
        if (missing !== grants.at(-1)) await grant([missing]);
      }
      await revoke(grants);
    }
  });

  await t.test('that needs no grant is open to any user', async () => {
    for (const run of ways) for (const sql of FOR_EVERYONE) await run(sql);
  });

  await t.test('that is for ADMIN users is refused to any other, and touches no file', async () => {
    await grant(EVERY_GRANT);
    const before = readdirSync(files);
    for (const sql of FOR_ADMINS) await expectOutcome(sql, '42501', 'with every grant');
    assert.deepEqual(readdirSync(files), before);
    await grid.client.query('ALTER USER clerk ADMIN');
    for (const sql of FOR_ADMINS) await expectOutcome(sql, 'allowed', 'as an ADMIN', 1);
  });
});
