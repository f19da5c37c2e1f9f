import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect, parseConnectionString } from 'gridd/client';
import { afterTest, startGrid } from '../support/grid.js';

test('connection strings and URLs give options', () => {
  for (const [text, options] of [
    ['server=db1:1530', { host: 'db1', port: 1530 }],
    ['db1:1530', { host: 'db1', port: 1530 }],
    [' Server = db1[1530] ;; User ID = ana ; ', { host: 'db1', port: 1530, user: 'ana' }],
    ['server=[::1]:1530;database=', { host: '[::1]', port: 1530, database: '' }],
    [`host=db1;pwd="a;""b";user='o''k'`, { host: 'db1', password: 'a;"b', user: "o'k" }],
    ['Connect Timeout=3;Max Pool Size=4;reconnect=Yes', { connectTimeoutMs: 3000, maxConnections: 4, reconnect: true }],
    ['isolation=REPEATABLE_READ', { isolation: 'repeatable read' }],
    ['gridd://db1', { host: 'db1' }],
    ['ws://[::1]:80/', { host: '[::1]', port: 80 }],
    [
      'gridd://an%40a:p%2F;w@db1:1530/shop?reconnect=false&settings.app.tenant=a+b',
      {
        host: 'db1',
        port: 1530,
        user: 'an@a',
        password: 'p/;w',
        database: 'shop',
        reconnect: false,
        settings: { 'app.tenant': 'a b' },
      },
    ],
    ['jdbc:gemfirexd://db1:1530/;user=ana', { host: 'db1', port: 1530, user: 'ana' }],
  ]) {
    assert.deepEqual(parseConnectionString(text), options, text);
  }
});

test('a bad connection string says what is wrong, and never shows a password', () => {
  for (const [text, reason] of [
    ['', /names no server/],
    ['password=secret;sever=db1', /"sever" is not a known key/],
    ['__proto__=secret', /not a known key/],
    ['server=a:1,b:2', /one host or host:port/],
    ['server=db1;password="secret', /expected at character 12/],
    ['server=db1;password= "secret', /expected at character 12/],
    ['server=db1;secret', /expected at character 12/],
    ['port=15x', /port must be a whole number/],
    ['reconnect=maybe', /true or false/],
    ['https://ana:secret@db1', /must start with gridd:/],
    ['gridd://ana:secret@db1:port', /not a valid URL/],
    ['gridd://ana:secret%@db1', /not a valid URL/],
  ]) {
    assert.throws(
      () => parseConnectionString(text),
      ({ name, message }) => name === 'ConnectionError' && reason.test(message) && !message.includes('secret'),
      text,
    );
  }
});

test('a connection takes its user, level and settings from the string, and overrides from options', async (t) => {
  const { port } = await startGrid(t);
  const url = `gridd://ana@127.0.0.1:${port}/shop?isolation=repeatable-read&settings.TimeZone=Asia/Tokyo`;
  const client = await connect(url, { user: 'bo', port: undefined, settings: { lock_timeout: '2s' } });
  afterTest(t, () => client.close());
  await client.query("SET TimeZone = 'UTC'");
  await client.query('RESET ALL');
  const sql = `SELECT current_user, current_setting('transaction_isolation'), current_setting('TimeZone'),
    current_setting('lock_timeout')`;
  const { rows } = await client.query(sql, [], { rowMode: 'array' });
  assert.deepEqual(rows, [['bo', 'repeatable read', 'Asia/Tokyo', '2s']]);
});

test('a setting that the server refuses, or an aborted signal, fails the connection', async (t) => {
  const { port } = await startGrid(t);
  await assert.rejects(connect({ port, settings: { nonsense: '1' } }), { name: 'ConnectionError', code: '42704' });
  await assert.rejects(connect({ port, isolation: 'serializable' }), { code: '0A000' });
  await assert.rejects(connect({ port }, { signal: AbortSignal.abort() }), { code: '57014' });
  await assert.rejects(connect({ port: `${port}/path` }), /not a port/);
});

test('several servers are listed with commas', () => {
  const servers = [{ host: 'a.example.com', port: 1 }, { host: '[::1]', port: 2 }, { host: 'c' }];
  assert.deepEqual(parseConnectionString('servers=a.example.com:1, [::1]:2,c; routing=off'), {
    servers,
    routing: false,
  });
  assert.deepEqual(parseConnectionString('gridd://ana:a,b@a.example.com:1,[::1]:2,c/shop?unordered=true'), {
    servers,
    user: 'ana',
    password: 'a,b',
    database: 'shop',
    unordered: true,
  });
  assert.throws(() => parseConnectionString('servers=a:1,,b:2'), { code: '08001' });
});
