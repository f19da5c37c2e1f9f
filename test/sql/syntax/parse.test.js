import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseExpression, parseStatement } from '../../../dist/sql/syntax/parse.js';
import { treeOf } from '../../support/syntax/trees.js';

const identifier = (name) => ({ kind: 'identifier', name });

test('a node points at its operator or first word, and a literal knows its ordinal', () => {
  assert.deepEqual(JSON.parse(JSON.stringify(parseExpression("1 + f('a')"))), {
    kind: 'binary',
    position: 2,
    operator: '+',
    left: { kind: 'number', position: 0, text: '1', ordinal: 0 },
    right: { kind: 'call', position: 4, name: 'f', args: [{ kind: 'string', position: 6, text: 'a', ordinal: 1 }] },
  });
});

test('text without tokens is the empty statement', () => {
  for (const sql of ['', ' ;; ', '-- note', '\ufeff/* note */\u00a0']) assert.deepEqual(treeOf(sql), { kind: 'empty' });
});

test('strings that a line break parts are one string', () => {
  assert.equal(parseExpression("'a'\n  'b''c'\r\n''").text, "ab'c");
  assert.equal(parseExpression("E'\\n'\n'\\t'").text, '\n\t');
});

test('parameters are listed by index, with their names', () => {
  const namesOf = (sql) => parseStatement(sql).parameterNames;
  assert.deepEqual(namesOf("SELECT :id, ?, ':no', :Name::int, :id, :__proto__"), [
    'id',
    undefined,
    'Name',
    '__proto__',
  ]);
  assert.deepEqual(namesOf('SELECT $3, $1'), [undefined, undefined, undefined]);
});

test('the parameters inside PREPARE are not those of the PREPARE itself', () => {
  const { statement, parameterNames } = parseStatement('PREPARE q (int) AS SELECT $2');
  assert.deepEqual([statement.parameterCount, parameterNames], [2, []]);
});

test('each spelling of a type gives its SqlType', () => {
  for (const [spellings, type] of [
    ['INT|INTEGER|int4|"int4"', { kind: 'integer' }],
    ['REAL|FLOAT(1)|FLOAT(24)|float4', { kind: 'real' }],
    ['DOUBLE|DOUBLE PRECISION|FLOAT|FLOAT(25)|float8', { kind: 'double' }],
    ['DECIMAL|NUMERIC', { kind: 'decimal' }],
    ['DEC(5)|NUMERIC(5, 0)', { kind: 'decimal', precision: 5, scale: 0 }],
    ['CHAR|CHARACTER(1)|NATIONAL CHAR', { kind: 'char', length: 1 }],
    ['VARCHAR|CHARACTER VARYING', { kind: 'varchar' }],
    ['LONG VARCHAR|VARCHAR(32700)', { kind: 'varchar', length: 32_700 }],
    ['CHAR FOR BIT DATA|BINARY', { kind: 'binary', length: 1 }],
    ['CHARACTER(254) FOR BIT DATA', { kind: 'binary', length: 254 }],
    ['VARCHAR(9) FOR BIT DATA|CHAR VARYING(9) FOR BIT DATA|VARBINARY(9)', { kind: 'varbinary', length: 9 }],
    ['LONG VARCHAR FOR BIT DATA', { kind: 'varbinary', length: 32_700 }],
    ['CLOB|CHARACTER LARGE OBJECT', { kind: 'clob' }],
    ['CLOB(2048)|CLOB(2K)|CLOB(2 k)', { kind: 'clob', length: 2048 }],
    ['BLOB(1M)|BINARY LARGE OBJECT(1024K)', { kind: 'blob', length: 1_048_576 }],
    ['BLOB(2G)|BLOB(2147483647)', { kind: 'blob', length: 2_147_483_647 }],
    ['JSON|JSONB', { kind: 'json' }],
    ['TIME(3)|TIME(3) WITHOUT TIME ZONE', { kind: 'time', precision: 3 }],
    ['TIMESTAMPTZ|TIMESTAMP WITH TIME ZONE|pg_catalog.timestamptz', { kind: 'timestamptz' }],
  ]) {
    for (const spelling of spellings.split('|')) {
      assert.deepEqual(treeOf(`CREATE TABLE t (a ${spelling})`).columns[0].type, type, spelling);
    }
  }
});

test('a table has its constraints in one list, and each clause in its own field', () => {
  const sql = `create table raw_sensor (id bigint primary key, timestamp bigint not null)
    eviction by criteria (stale) eviction frequency 10 minutes
    buckets 7 partition by column (id) with (fillfactor = 100)
    eviction by lrucount 500 persistent`;
  assert.deepEqual(treeOf(sql), {
    kind: 'createTable',
    ifNotExists: false,
    name: { kind: 'qualifiedName', name: 'raw_sensor' },
    columns: [
      { kind: 'columnDeclaration', name: 'id', type: { kind: 'bigint' }, notNull: false },
      { kind: 'columnDeclaration', name: 'timestamp', type: { kind: 'bigint' }, notNull: true },
    ],
    constraints: [{ kind: 'primaryKey', columns: [identifier('id')] }],
    clauses: {
      evictionByCriteria: {
        kind: 'criteriaEviction',
        predicate: { kind: 'column', name: 'stale' },
        frequency: { kind: 'evictionFrequency', seconds: 600 },
      },
      buckets: { kind: 'numberClause', value: 7 },
      distribution: { kind: 'partitionByColumns', columns: [identifier('id')] },
      eviction: { kind: 'lruEviction', limit: { kind: 'lruCount', rows: 500 }, action: 'overflow' },
      persistent: { kind: 'persistent' },
      expirations: [],
      ignored: [identifier('fillfactor')],
    },
  });
  assert.equal(parseStatement(sql).statement.clauses.buckets.position, sql.indexOf('buckets'));
});

test("each of a listener's options goes to its own field", () => {
  const { options } = treeOf(`CREATE ASYNCEVENTLISTENER l (LISTENERCLASS 'a.B' INITPARAMS 'p' MANUALSTART false
    BATCHSIZE 1 BATCHTIMEINTERVAL 2 ENABLEBATCHCONFLATION true ENABLEPERSISTENCE false DISKSYNCHRONOUS true
    DISKSTORENAME Store MAXQUEUEMEMORY 3 ALERTTHRESHOLD 4)`);
  assert.deepEqual(Object.fromEntries(Object.entries(options).map(([field, { value }]) => [field, value])), {
    listenerClass: 'a.B',
    initParams: 'p',
    manualStart: false,
    batchSize: 1,
    batchTimeIntervalMs: 2,
    enableBatchConflation: true,
    enablePersistence: false,
    diskSynchronous: true,
    diskStoreName: 'store',
    maxQueueMegabytes: 3,
    alertThresholdMs: 4,
  });
});
