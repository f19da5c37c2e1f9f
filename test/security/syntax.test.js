import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseConnectionString } from 'gridd/client';
import { parseTree, printTree } from 'gridd/trees';
import { parseStoredObject } from '../../dist/engine/catalog/catalog-store.js';
import { hideSecrets } from '../../dist/sql/syntax/hide-secrets.js';

test('statements about users and grants print as they are meant', () => {
  for (const [written, printed = written] of [
    ["CREATE USER IF NOT EXISTS \"Night Clerk\" PASSWORD 'it''s' ADMIN"],
    ["create user u with login nosuperuser encrypted password 'p'", "CREATE USER u PASSWORD 'p' NO ADMIN"],
    ['ALTER USER CURRENT_USER NO ADMIN'],
    ['DROP USER IF EXISTS a, b'],
    ['grant all privileges on a, s.b to public, u', 'GRANT ALL ON TABLE a, s.b TO public, u'],
    ['GRANT SELECT ON view TO u', 'GRANT SELECT ON TABLE view TO u'],
    ['GRANT EXECUTE ON f(INT) TO u', 'GRANT EXECUTE ON ROUTINE f TO u'],
    ['REVOKE INSERT, UPDATE ON ALL TABLES IN SCHEMA s FROM u'],
  ]) {
    assert.equal(printTree(parseTree(written)).sql, printed);
  }
  for (const sql of ['CREATE USER u', 'ALTER USER u', 'GRANT EXECUTE ON TABLE t TO u', 'GRANT SELECT (c) ON t TO u']) {
    assert.equal(parseTree(sql).kind, 'invalid', sql);
  }
});

test('text that may hold a password is cut off before it', () => {
  for (const [sql, shown = sql] of [
    ["/* a */ ALTER\nUSER u PASSWORD E'x' ADMIN", '/* a */ ALTER\nUSER u PASSWORD ***'],
    ['CREATE USER u IDENTIFIED BY "x"', 'CREATE USER u IDENTIFIED ***'],
    [`/* ${'-'.repeat(500)} */ CREATE USER u PASSWORD $a$x$a$`, `/* ${'-'.repeat(500)} */ CREATE USER u PASSWORD ***`],
    ["CALL sys.attach_loader('app', 't', 'm', 'x')", 'CALL sys.attach_loader( ***'],
    ['SELECT password FROM accounts'],
    ["SELECT 'text'"],
  ]) {
    assert.equal(hideSecrets(sql), shown);
  }
});

test('a connection string can ask for TLS', () => {
  for (const text of ['gridds://h', 'wss://h', 'gridd://h?tls=true', 'Server=h; Encrypt=yes']) {
    assert.deepEqual(parseConnectionString(text), { host: 'h', tls: true });
  }
});

test('stored users and grants of an unknown format are refused', () => {
  for (const kind of ['user', 'grants']) {
    const record = Buffer.from(JSON.stringify({ kind, definition: { format: 2 } }));
    assert.throws(() => parseStoredObject(record), { code: '58P01', message: /format version 2/ });
  }
});
