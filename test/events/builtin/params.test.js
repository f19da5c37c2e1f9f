import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseConnectorParams } from '../../../dist/events/builtin/connector-params.js';
import { parseDatabaseParams } from '../../../dist/events/builtin/postgres/database-params.js';
import { createListener } from '../../support/connectors/listening.js';
import { runGridd, startGrid } from '../../support/grid.js';

test('CREATE refuses parameters that a connector cannot use, without repeating them', async (t) => {
  const grid = await startGrid(t);
  for (const [listenerClass, params, pattern] of [
    ['gridd.Webhook', 'http://me:opensesame@127.0.0.1/', /secret= is needed/],
    ['gridd.Webhook', 'http://127.0.0.1/ secret=opensesame timeout=0', /timeout must be/],
    ['gridd.RabbitMQ', 'amqp://me:opensesame@127.0.0.1 format=xml', /json or csv/],
    ['sqlfire.callbacks.RabbitAsyncEventListener', 'opensesame', /amqp:\/\/ or amqps:\/\//],
    [
      'com.vmware.sqlfire.callbacks.DBSynchronizer',
      'a.Driver,jdbc:mysql://127.0.0.1/x,me,opensesame',
      /jdbc:postgresql/,
    ],
  ]) {
    await assert.rejects(createListener(grid, listenerClass, params), ({ code, message }) => {
      assert.match(message, pattern);
      assert.doesNotMatch(message, /opensesame/);
      return code === '42P17';
    });
  }
});

test('options are named once, and a password that would be read as something else is refused', () => {
  const parse = (text) => parseConnectorParams(text, ['amqp'], ['a', 'b']);
  assert.deepEqual(
    [...parse(' amqp://h\n a=1=2  b="x \\\\ y" ').options],
    [
      ['a', '1=2'],
      ['b', 'x \\ y'],
    ],
  );
  assert.throws(() => parse('amqp://h a=1 a=2'), /given twice/);
  assert.throws(() => parse('amqp://h a=1 c=2'), /option 2 after the URL/);
  assert.throws(() => parse('amqp://h a="open'), /option 1 after the URL/);
  for (const mark of '/?#') assert.throws(() => parse(`amqp://me:123${mark}456@h`), /percent-encoded/);
  assert.throws(() => parse('amqp://'), /no host/);
});

test("GemFire XD's forms of INITPARAMS give the user and the password", () => {
  const address = 'org.postgresql.Driver,jdbc:postgresql://db:5433/shop';
  for (const [rest, password, warningCount] of [
    [',me,p,w', 'p,w', 0],
    [',true,me,pw', 'pw', 1],
    [',SkipIdentityColumns=true,user=me,password=p&w', 'p&w', 1],
    [',me,password=pw', 'pw', 0],
    ['?user=me&password=p@w&ssl=false&tcpKeepAlive=true', 'p@w', 1],
  ]) {
    const { url, warnings } = parseDatabaseParams(address + rest, []);
    assert.deepEqual([url.host, url.pathname, warnings.length], ['db:5433', '/shop', warningCount]);
    assert.deepEqual(Object.fromEntries(url.searchParams), { user: 'me', password });
  }
  assert.equal(parseDatabaseParams(`${address}?currentSchema=old`, []).options.get('schema'), 'old');
  assert.throws(() => parseDatabaseParams(`${address},user=me,secret=25ff`, []), /give password=/);
});

test('gridd load refuses a bad URL without repeating it', async () => {
  const flags = ['--amqp', 'me:opensesame@host', '--database', 'x', '--route', 'r', '--table', 't'];
  assert.deepEqual(await runGridd(['load', ...flags]), {
    status: 1,
    stdout: '',
    stderr: 'error: --amqp: expected a URL that begins with amqp:// or amqps://\n',
  });
});
