// The pages whose examples need one running server and nothing else. They share it.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { test } from 'node:test';
import { gunzipSync, gzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import { openOrderSystem, serveOrders } from 'gridd/orders';
import { parseTree } from 'gridd/trees';
import { docBlock, docBlocks } from '../support/doc-blocks.js';
import { eventually } from '../support/eventually.js';
import { adapt, exampleRunner, promisedOutput } from '../support/example-runner.js';
import { afterTest, spawnGrid, temporaryFolder } from '../support/grid.js';
import { rowsOf } from '../support/sql-checks.js';

const CONNECT = "import { connect } from 'gridd/client';";
const withClient = (code) =>
  `${CONNECT}\nconst client = await connect({ port: 1527 });\n${code}\nawait client.close();`;
const importText = (source) => import(`data:text/javascript,${encodeURIComponent(source)}`);
const flush = (name) => `CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH('${name}', true, 60);`;

async function printsItsComments(js, program) {
  assert.equal(await js(program), promisedOutput(program));
}

const PAGES = {
  async 'archives.md'({ sql, local, path }) {
    await sql(docBlock('docs/archives.md', 'CREATE HDFSSTORE history'));
    assert.match(readdirSync(path('/srv/archive/meters/app.readings')).join(), /^[^,]+\.parquet$/);
    assert.deepEqual(await sql(docBlock('docs/archives.md', 'GEMFIREXD-PROPERTIES')), [[[68.5]], [[1]], [[1]]]);

    await sql(`INSERT INTO readings VALUES (2, '2014-03-01', 1);
      UPDATE readings SET watts = 70 WHERE id = 1;
      DELETE FROM readings WHERE id = 2;
      CALL SYS.HDFS_FLUSH_QUEUE('readings', 0);`);
    const duck = await (await DuckDBInstance.create()).connect();
    const present = await duck.runAndReadAll(local(docBlock('docs/archives.md', 'read_parquet')));
    duck.closeSync();
    assert.deepEqual(
      present.getRowObjects().map(({ id, watts }) => [id, watts]),
      [[1n, 70]],
    );
  },

  async 'command-trees.md'({ sql, js }) {
    await sql(`CREATE TABLE customers (name TEXT, city TEXT, country TEXT);
      INSERT INTO customers VALUES ('b', 'Oslo', 'NO'), ('c', '', 'NO'), ('d', 'Lyon', 'FR'), ('a', 'Bergen', 'NO');`);
    await printsItsComments(js, withClient(docBlock('docs/command-trees.md', 'postProcess(')));
    await printsItsComments(js, docBlock('docs/command-trees.md', 'astify'));
    const node = await importText(`export default (\n${docBlock('docs/command-trees.md', "kind: 'comparison'")})`);
    const withoutPlaces = (key, value) => (['position', 'ordinal'].includes(key) ? undefined : value);
    const { expression } = parseTree('SELECT price > 10').body.items[0];
    assert.deepEqual(JSON.parse(JSON.stringify(expression, withoutPlaces)), node.default);
  },

  'commands.md': ({ js }) =>
    printsItsComments(js, `${docBlocks('docs/commands.md', 'js').join('')}await client.close();`),

  async 'connectors.md'({ sql }, t) {
    const { isGenuine } = await importText(`${docBlock('docs/connectors.md', 'isGenuine')}export { isGenuine };`);
    const requests = [];
    const receiver = createServer(async (request, response) => {
      requests.push({ headers: request.headers, body: await buffer(request) });
      response.end();
    }).listen(0, '127.0.0.1');
    await once(receiver, 'listening');
    afterTest(t, () => receiver.close().closeAllConnections());
    const address = { 'https://example.com': `http://127.0.0.1:${receiver.address().port}` };
    await sql(adapt(docBlock('docs/connectors.md', 'gridd.Webhook'), address));
    await sql(`CREATE TABLE parcels (id INT PRIMARY KEY, city TEXT);
      INSERT INTO parcels VALUES (1, 'Lyon');
      ALTER TABLE parcels SET ASYNCEVENTLISTENER (hook);
      CALL SYS.START_ASYNC_EVENT_LISTENER('hook');
      UPDATE parcels SET city = NULL;
      ${flush('hook')}`);
    const [{ headers, body }] = requests;
    assert.deepEqual(
      ['a-long-random-text', 'another'].map((secret) => isGenuine(headers, body, secret)),
      [true, false],
    );
    const [event] = JSON.parse(body).events;
    assert.deepEqual(event, { ...JSON.parse(docBlock('docs/connectors.md', 'modifiedColumns')), id: event.id });
  },

  async 'dialects.md'({ sh, js, shows }) {
    // Real dumps are loaded by test/dialects/dumps.test.js.
    const dumpers = `mysqldump() { echo 'CREATE TABLE \`customers\` (\`name\` varchar(9), \`active\` tinyint);
        INSERT INTO \`customers\` VALUES ("Bo", 1), ("Ingrid", 1), ("Eva", 0), ("Sara", 1);'; }
      sqlite3() { echo 'PRAGMA foreign_keys=OFF; CREATE TABLE [notes] (id INTEGER PRIMARY KEY);'; }\n`;
    const output = await sh(dumpers + docBlock('docs/dialects.md', 'mysqldump'));
    assert.deepEqual(output.match(/\w+!/g), ['Bo!', 'Eva!', 'Sara!']);
    await shows('SELECT * FROM notes', []);
    const program = adapt(docBlock('docs/dialects.md', "dialect: 'mysql'"), { '[20, 10]': '[1, 10]' });
    assert.equal(await js(`${CONNECT}${program}console.log(rows.length); await client.close();`), '2\n');
  },

  'driver.md': ({ js }) => printsItsComments(js, `${docBlocks('docs/driver.md', 'js').join('')}await client.close();`),

  async 'files.md'({ sql, sh, read, write, path, shows }) {
    await sql(`CREATE SCHEMA shop;
      CREATE TABLE shop.orders (id INT PRIMARY KEY, paid BOOLEAN);
      CREATE TABLE orders (id INT PRIMARY KEY, paid BOOLEAN);`);
    write('orders.csv', 'id,paid\n1,true\n');
    write('orders.jsonl.gz', gzipSync('{"id": 2, "paid": false}\n'));
    await sh(
      docBlock('docs/files.md', 'gridd import shop.orders') + docBlock('docs/files.md', 'gridd export shop.orders'),
    );
    const lines = String(gunzipSync(readFileSync(path('orders.jsonl.gz'))))
      .trim()
      .split('\n');
    assert.deepEqual(lines.map((line) => JSON.parse(line).id).sort(), [1, 2]);

    await sql(docBlock('docs/files.md', 'SYSCS_UTIL.IMPORT_TABLE'));
    await shows('SELECT id FROM orders ORDER BY id', [[1], [2]]);
    assert.match(read('paid.csv'), /^1;t(rue)?\r?\n$/);

    write('sales.csv', 'City,Day,Amount\nOslo,03/04/2020,5\nOslo,04/04/2020,7\n');
    write('app.log', 'started\nERROR full\n');
    const [[[city, sum]], errors] = await sql(docBlock('docs/files.md', "read_csv('sales.csv'"));
    assert.deepEqual([city, Number(sum), errors], ['Oslo', 12, [[2, 'ERROR full']]]);
  },

  async 'gemfire-xd.md'({ sql, shows }) {
    await sql(docBlock('docs/gemfire-xd.md', 'CREATE TABLE raw_sensor'), [/MAXLOGSIZE/i]);
    await shows("SELECT disk_store FROM sys.table_stats WHERE table_name = 'raw_sensor'", [['sensors']]);
  },

  async 'interchange.md'({ sh, write, path, local, shows }, t) {
    await sh(`gridd orders init\n${docBlock('docs/interchange.md', 'gridd interchange keys')}`);
    write('supplier.json', docBlock('docs/interchange.md', '"id": "supplier"'));
    const supplier = await openOrderSystem({ connection: local('127.0.0.1:1527'), site: path('supplier.json') });
    afterTest(t, () => supplier.close());
    const server = await serveOrders(supplier, { port: 0 });
    afterTest(t, () => server.close());
    const address = { 'https://supplier.example.com': `http://127.0.0.1:${server.port}` };
    write('shop.json', adapt(docBlock('docs/interchange.md', '"id": "shop"'), address));
    write('order.json', '{ "order_id": "A-1" }');
    const form = JSON.parse(await sh(docBlock('docs/interchange.md', 'pipeline run transmit')));
    assert.equal(form._interchange_status, 'delivered');
    await shows('SELECT count(*) FROM orders.interchange_seen', [[1]]);
  },

  async 'listeners.md'({ sql, js, module, shows, grid }) {
    module('audit/Print.mjs', docBlock('docs/listeners.md', 'class Print'));
    await sql(docBlock('docs/listeners.md', "LISTENERCLASS 'audit.Print'"));
    await eventually(() => assert.ok(grid.output().includes('AFTER_INSERT parcels { id: 1 }\n'), grid.output()));

    module(
      'Totals.mjs',
      `export default class {
        async init(params, context) {
          this.context = context;
          ${docBlock('docs/listeners.md', 'context.log(')}
          console.log('found', rowCount, rows[0].city);
        }
        ${docBlock('docs/listeners.md', 'UPDATE totals')}
      }`,
    );
    await sql(`CREATE ASYNCEVENTLISTENER adder (LISTENERCLASS 'Totals' MANUALSTART false ENABLEPERSISTENCE true);
      CREATE TABLE totals (house INT PRIMARY KEY, watts INT) PERSISTENT;
      CREATE TABLE readings (house INT, watts INT) ASYNCEVENTLISTENER (adder);
      INSERT INTO totals VALUES (1, 0);
      INSERT INTO readings VALUES (1, 40), (1, 2);
      ${flush('adder')}`);
    await shows('SELECT watts FROM totals', [[42]]);
    await eventually(() => assert.match(grid.output(), /found 1 Lyon/));

    module('audit/Print.mjs', 'export default { processEvents: () => false };');
    await sql(`${flush('audit')}
      CALL SYS.STOP_ASYNC_EVENT_LISTENER('audit');
      CALL SYS.START_ASYNC_EVENT_LISTENER('audit');
      INSERT INTO parcels VALUES (2, 'Oslo');`);
    await eventually(() => shows("SELECT failures > 0 FROM sys.asynceventlisteners WHERE name = 'audit'", [[true]]));
    const [[blocking], moved, [letter]] = await sql(docBlock('docs/listeners.md', 'SET_ASIDE_EVENT_BATCH'));
    assert.deepEqual([moved, letter[0], JSON.parse(letter[1])], [[[1]], blocking[0], { id: 2, city: 'Oslo' }]);

    await sql('CREATE TABLE history (type TEXT, id INT)');
    await js(
      withClient(`${docBlock('docs/listeners.md', 'client.subscribe(')}
        await client.query('TRUNCATE parcels');
        await client.query("${flush('feed')}");
        await subscription.close();`),
    );
    await shows('SELECT * FROM history ORDER BY id', [
      ['AFTER_DELETE', 1],
      ['AFTER_DELETE', 2],
    ]);
  },

  async 'memory.md'({ sql, shows }) {
    await sql(docBlocks('docs/memory.md', 'sql').join(''));
    await shows('SELECT eviction_percentage, critical_percentage FROM sys.members', [[70, 85]]);
  },

  async 'monitoring.md'({ sql, shows }) {
    await sql(docBlocks('docs/monitoring.md', 'sql').join(''));
    await shows("SELECT calls FROM sys.statement_stats WHERE statement LIKE 'SELECT pg%backend(%'", [[1], [1]]);
  },

  'postgres.md': ({ js }) => printsItsComments(js, docBlock('docs/postgres.md', 'new pg.Client')),

  async 'postgres-catalog.md'({ sql }) {
    await sql('CREATE TABLE parcels (id INT, city VARCHAR(40))');
    const [columns] = await sql(docBlock('docs/postgres-catalog.md', 'FROM pg_attribute'));
    assert.deepEqual(columns, [
      ['id', 'integer'],
      ['city', 'character varying(40)'],
    ]);
  },

  async 'queries.md'({ sql }) {
    await sql(`CREATE TABLE jobs (id, owner) AS VALUES (1, 'taken'), (3, NULL), (2, NULL);
      CREATE TABLE houses (id INT, zone TEXT);
      CREATE TABLE readings (house INT, watts REAL);
      INSERT INTO houses SELECT n, 'N' FROM generate_series(1, 25) n;
      INSERT INTO readings SELECT n % 25, n FROM generate_series(1, 900) n;`);
    assert.deepEqual(await sql(docBlock('docs/queries.md', 'SKIP LOCKED')), [[[2]]]);
    const [statement, ...plan] = docBlock('docs/queries.md', '> EXPLAIN').slice(2).trimEnd().split('\n');
    assert.deepEqual((await sql(statement)).flat(2), plan);
  },

  async 'row-loaders.md'({ sql, module, shows }) {
    module('shop/Squares.mjs', docBlock('docs/row-loaders.md', 'class Squares'));
    await sql(`CREATE TABLE squares (n INT PRIMARY KEY, square INT);
      CALL SYS.ATTACH_LOADER('app', 'squares', 'shop.Squares', '');`);
    await shows('SELECT * FROM squares WHERE n IN (-1, 7)', [[7, 49]]);
  },

  async 'server.md'({ sh, js, write, read }) {
    write('schema.sql', 'CREATE TABLE plugs (watts INT);');
    write('data.sql', 'INSERT INTO plugs VALUES (60);');
    write('report.sql', 'SELECT watts FROM plugs;');
    await sh(docBlock('docs/server.md', 'schema.sql data.sql'));
    assert.match(read('report.csv'), /^watts\r?\n60\r?\n$/);
    write('report.sql', '-- A slip:\nSELECT wats FROM plugs;');
    assert.equal(await sh('! gridd sql report.sql 2>&1'), docBlock('docs/server.md', 'ERROR 42703'));
    await printsItsComments(js, docBlock('docs/server.md', 'await startServer()'));
  },

  async 'tables.md'({ sql, module, shows }) {
    module('shop/Pricing.mjs', docBlock('docs/tables.md', 'withTax ='));
    await sql(`${docBlocks('docs/tables.md', 'sql').join('')}
      INSERT INTO houses VALUES (1, 'N');
      INSERT INTO plugs (house) VALUES (1);
      UPDATE plugs SET watts = with_tax(100, 20);
      CREATE TABLE stock (item, amount) AS VALUES ('nail', 5);`);
    await shows('SELECT * FROM plug_log', [[1, '120.0']]);
    await shows("CALL restock('nail', 2)", [[7]]);
  },
};

test("the manual's examples do what their pages say", async (t) => {
  const [cwd, classpath] = [temporaryFolder(t), temporaryFolder(t)];
  const grid = await spawnGrid(t, { classpath, args: [`--allow-files=${cwd}`] });
  const runner = exampleRunner(t, grid, { cwd });
  const tools = {
    ...runner,
    grid,
    module: (name, source) => runner.write(join(classpath, name), source),
    shows: async (sql, rows) => assert.deepEqual(await rowsOf(grid.client, sql), rows),
  };
  for (const [page, check] of Object.entries(PAGES)) {
    await t.test(page, (t) => check(tools, t));
    const tables = await rowsOf(grid.client, "SELECT table_name FROM sys.table_stats WHERE schema_name = 'app'");
    if (tables.length > 0) await grid.client.query(`DROP TABLE ${tables.join()} CASCADE`);
  }
});
