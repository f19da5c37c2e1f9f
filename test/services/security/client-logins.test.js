import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { ensureDebianPackage } from '../../../build/tools/services/debian-package.js';
import { postgresProgram } from '../../../build/tools/services/postgres.js';
import { makeCertificates } from '../../support/certificates.js';
import { startGrid } from '../../support/grid.js';
import { addUsers, loginOf } from '../../support/users.js';
import { runClient } from '../clients/servers.js';

const DRIVER = '/usr/share/java/postgresql.jar';
const PROGRAM = fileURLToPath(new URL('JdbcLogin.java', import.meta.url));

test("PostgreSQL's clients log in over TLS", async (t) => {
  const { ca, caFile, certFile, keyFile } = makeCertificates(t);
  const grid = await addUsers(await startGrid(t), 'clerk', 'auditor');
  grid.login.tls = { ca };
  const { port } = await grid.restart({ tls: { certFile, keyFile } });

  await t.test('psql', async () => {
    const psql = (input, env) =>
      runClient(postgresProgram('psql'), ['--no-psqlrc', '--no-align', '--tuples-only'], port, {
        input,
        env: {
          PGUSER: 'clerk',
          PGPASSWORD: loginOf('clerk').password,
          PGSSLMODE: 'verify-full',
          PGSSLROOTCERT: caFile,
          ...env,
        },
      });
    const output = await psql('\\conninfo\n\\du');
    assert.match(output, /as user "clerk".*\nSSL connection \(protocol: TLSv1\.3/);
    assert.match(output, /admin\|Superuser.*\nauditor\|.*\nclerk\|/);
    await assert.rejects(psql('', { PGPASSWORD: 'wrong' }), /password authentication failed for user "clerk"/);
    await assert.rejects(psql('', { PGSSLMODE: 'disable' }), /requires TLS/);
    await grid.client.query("ALTER USER clerk PASSWORD '\ufb01ne caf\u00e9'");
    assert.equal(await psql('SELECT current_user', { PGPASSWORD: '\ufb01ne\u00a0cafe\u0301' }), 'clerk\n');
  });

  await t.test('JDBC', async () => {
    ensureDebianPackage('default-jdk-headless', '/usr/bin/javac');
    ensureDebianPackage('libpostgresql-jdbc-java', DRIVER);
    const url = (changes) => {
      const options = { ...loginOf('auditor'), sslmode: 'verify-full', sslrootcert: caFile, ...changes };
      return `jdbc:postgresql://localhost:${port}/app?${new URLSearchParams(options)}`;
    };
    const urls = [url(), url({ password: 'wrong' }), url({ sslmode: 'disable' })];
    const output = await runClient('/usr/bin/java', ['-XX:TieredStopAtLevel=1', '-cp', DRIVER, PROGRAM, ...urls], port);
    assert.equal(output, 'auditor\n28P01\n28000\n');
  });
});
