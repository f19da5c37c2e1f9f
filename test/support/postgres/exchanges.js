// Conversations with the answers that PostgreSQL 15 gives. `npm test` holds gridd to them, and the service
// tests hold PostgreSQL to them. A step is what is sent, then the summaries of everything that comes back.
import assert from 'node:assert/strict';
import {
  BINARY,
  bind,
  close,
  describe,
  execute,
  FLUSH,
  int32,
  message,
  parse,
  query,
  run,
  SYNC,
  string,
} from './client-messages.js';
import { COPY } from './copy-exchanges.js';
import { WireClient } from './wire-client.js';

const SET_UP = 'DROP TABLE IF EXISTS t; CREATE TABLE t (id integer PRIMARY KEY, name varchar(5))';
const FIVE_ROWS = 'SELECT n FROM generate_series(1, 5) AS s (n)';
const insert = (id) => `INSERT INTO t (id) VALUES (${id})`;
const idsAre = (...ids) => [
  query('SELECT id FROM t ORDER BY id'),
  ['Columns id:23', ...ids.map((id) => `Row ${id}`), `SELECT ${ids.length}`, 'Ready I'].join(', '),
];
const BEGIN = [query('BEGIN'), 'BEGIN, Ready T'];
const ROLLBACK = [query('ROLLBACK'), 'ROLLBACK, Ready I'];
const prepared = (name) => [parse('SELECT 1', { name }), SYNC, 'Parsed, Ready I'];
const isGone = (statement) => [bind([], { statement }), SYNC, 'ERROR 26000, Ready I'];

const SIMPLE = {
  'an empty query has an empty answer': ['', ' ; ;', ';', '-- nothing; at all'].map((sql) => [
    query(sql),
    'Empty, Ready I',
  ]),
  'command tags carry counts': [
    [query('INSERT INTO t (id) VALUES (1), (2), (3);'), 'INSERT 0 3, Ready I'],
    [query("UPDATE t SET name = 'a;b' WHERE id < 3"), 'UPDATE 2, Ready I'],
    [query('DELETE FROM t WHERE id = 3 RETURNING id, name'), 'Columns id:23 name:1043, Row 3|NULL, DELETE 1, Ready I'],
  ],
  'each statement of a script is answered': [
    [query(`${insert(1)};; SELECT 'é;' AS a; -- end`), 'INSERT 0 1, Columns a:25, Row é;, SELECT 1, Ready I'],
  ],
  'a script is one transaction': [
    [query(`${insert(1)}; ${insert(1)}; ${insert(2)}`), 'INSERT 0 1, ERROR 23505, Ready I'],
    idsAre(),
  ],
  'COMMIT in a script keeps what came before it': [
    [
      query(`BEGIN; ${insert(1)}; COMMIT; ${insert(2)}; ${insert(2)}`),
      'BEGIN, INSERT 0 1, COMMIT, INSERT 0 1, ERROR 23505, Ready I',
    ],
    idsAre(1),
  ],
  'BEGIN in a script takes in what came before it': [
    [query(`${insert(1)}; BEGIN; ${insert(2)}`), 'INSERT 0 1, BEGIN, INSERT 0 1, Ready T'],
    ROLLBACK,
    idsAre(),
  ],
  'a syntax error stops a whole script before it starts': [
    [query(`BEGIN; ${insert(1)}; COMMIT; SELEC 1`), 'ERROR 42601, Ready I'],
    idsAre(),
  ],
  'an error fails a block until it ends': [
    BEGIN,
    [query('SELECT nothing'), 'ERROR 42703, Ready E'],
    [query('SELECT 1'), 'ERROR 25P02, Ready E'],
    [query('COMMIT'), 'ROLLBACK, Ready I'],
  ],
  'a warning comes before its tag': [[query('COMMIT'), 'WARNING 25P01, COMMIT, Ready I']],
  'text that is not UTF-8 is refused': [[query(Buffer.from("SELECT '\xff'", 'latin1')), 'ERROR 22021, Ready I']],
  'COPY messages outside a COPY are ignored': [
    [message('d', string('x')), message('c'), message('f', string('x')), SYNC, 'Ready I'],
  ],
};

const EXTENDED = {
  'parameter types are inferred from their use': [
    [parse('INSERT INTO t VALUES ($1, $2)'), describe('S'), SYNC, 'Parsed, Parameters 23 1043, NoData, Ready I'],
    [bind(['7', null]), describe('P'), execute(), SYNC, 'Bound, NoData, INSERT 0 1, Ready I'],
    [
      parse('SELECT $1 AS a FROM t WHERE id = ANY ($2)'),
      describe('S'),
      SYNC,
      'Parsed, Parameters 25 1007, Columns a:25, Ready I',
    ],
    [bind(['x', '{6,7}']), execute(), SYNC, 'Bound, Row x, SELECT 1, Ready I'],
  ],
  'declared types win, and may outnumber the parameters': [
    [
      parse('SELECT $1 + 1 AS a, $2 + 1 AS b', { types: [20, 0, 16] }),
      describe('S'),
      bind(['4000000000', '1', 't']),
      execute(),
      SYNC,
      'Parsed, Parameters 20 23 16, Columns a:20 b:23, Bound, Row 4000000001|2, SELECT 1, Ready I',
    ],
  ],
  'formats are chosen for each value': [
    [
      parse("SELECT $1::integer + $2::integer, 'x'::text"),
      bind([int32(0x41424300), '68'], { formats: [BINARY, 0], resultFormats: [BINARY, 0] }),
      execute(),
      SYNC,
      'Parsed, Bound, Row ABCD|x, SELECT 1, Ready I',
    ],
  ],
  'bad parameters are refused': [
    [parse('SELECT $1::integer'), SYNC, 'Parsed, Ready I'],
    [bind([]), SYNC, 'ERROR 08P01, Ready I'],
    [bind(['1'], { formats: [0, 0] }), SYNC, 'ERROR 08P01, Ready I'],
    [bind(['1'], { resultFormats: [0, 0] }), SYNC, 'ERROR 08P01, Ready I'],
    [bind(['1'], { formats: [2] }), SYNC, 'ERROR 22023, Ready I'],
    [bind(['one']), SYNC, 'ERROR 22P02, Ready I'],
    [bind(['2147483648']), SYNC, 'ERROR 22003, Ready I'],
    [bind(['1\0']), SYNC, 'ERROR 22021, Ready I'],
    [bind([Buffer.alloc(5)], { formats: [BINARY] }), SYNC, 'ERROR 22P03, Ready I'],
    [bind([Buffer.alloc(3)], { formats: [BINARY] }), SYNC, 'ERROR 08P01, Ready I'],
  ],
  'an empty statement can be run': [[run(''), describe('P'), SYNC, 'Parsed, Bound, Empty, NoData, Ready I']],
  'Parse takes one statement': [[parse('SELECT 1; SELECT 2'), SYNC, 'ERROR 42601, Ready I']],
  'everything before a Sync is one transaction, and is skipped after an error': [
    [
      run(insert(1)),
      run(insert(1)),
      run(insert(2)),
      query(insert(3)),
      SYNC,
      'Parsed, Bound, INSERT 0 1, Parsed, Bound, ERROR 23505, Ready I',
    ],
    idsAre(),
  ],
  'an error in Bind undoes the statements before it': [
    [run(insert(1)), run(insert('$1'), ['x']), SYNC, 'Parsed, Bound, INSERT 0 1, Parsed, ERROR 22P02, Ready I'],
    idsAre(),
  ],
  'an error in Parse fails a block': [BEGIN, [parse('SELEC'), SYNC, 'ERROR 42601, Ready E'], ROLLBACK],
  'each Sync of a pipeline ends a transaction': [
    [
      ...[1, 1, 2].flatMap((id) => [run(insert(id)), SYNC]),
      'Parsed, Bound, INSERT 0 1, Ready I, Parsed, Bound, ERROR 23505, Ready I, Parsed, Bound, INSERT 0 1, Ready I',
    ],
    idsAre(1, 2),
  ],
  'Flush sends answers and does not commit': [
    [run(insert(1)), FLUSH, 'Parsed, Bound, INSERT 0 1'],
    [execute('missing'), SYNC, 'ERROR 34000, Ready I'],
    idsAre(),
  ],
  'a simple query commits what was waiting for a Sync': [
    [run(insert(1)), query(insert(2)), 'Parsed, Bound, INSERT 0 1, INSERT 0 1, Ready I'],
    [query('BEGIN; ROLLBACK'), 'BEGIN, ROLLBACK, Ready I'],
    idsAre(1, 2),
  ],
  'a named statement lasts until it is closed': [
    prepared('__proto__'),
    [parse('SELECT 2', { name: '__proto__' }), SYNC, 'ERROR 42P05, Ready I'],
    [bind([], { statement: '__proto__' }), execute(), SYNC, 'Bound, Row 1, SELECT 1, Ready I'],
    [close('S', '__proto__'), close('S', 'missing'), close('P', 'missing'), SYNC, 'Closed, Closed, Closed, Ready I'],
    isGone('__proto__'),
  ],
  'the unnamed statement ends at a simple query or a failed Parse': [
    prepared(''),
    [query(''), 'Empty, Ready I'],
    isGone(''),
    prepared(''),
    [parse('SELEC'), SYNC, 'ERROR 42601, Ready I'],
    isGone(''),
  ],
  'DEALLOCATE drops statements that Parse made': [
    ...['a', 'B', 'c'].map(prepared),
    [query('/* pool */ deallocate A'), 'DEALLOCATE, Ready I'],
    isGone('a'),
    [query('DEALLOCATE a'), 'ERROR 26000, Ready I'],
    [query('PREPARE d AS SELECT 1; DEALLOCATE d'), 'PREPARE, DEALLOCATE, Ready I'],
    [run('DEALLOCATE PREPARE "B"'), SYNC, 'Parsed, Bound, DEALLOCATE, Ready I'],
    isGone('B'),
    [query('DEALLOCATE ALL'), 'DEALLOCATE ALL, Ready I'],
    isGone('c'),
  ],
  'DISCARD ALL drops statements and settings, outside a block': [
    prepared('a'),
    [query('SET lock_timeout = 1234'), 'SET, Ready I'],
    BEGIN,
    [query('DISCARD ALL'), 'ERROR 25001, Ready E'],
    [query('DEALLOCATE a'), 'ERROR 25P02, Ready E'],
    ROLLBACK,
    [run('DISCARD ALL'), SYNC, 'Parsed, Bound, DISCARD ALL, Ready I'],
    isGone('a'),
    [query("SELECT current_setting('lock_timeout') = '1234ms' AS kept"), 'Columns kept:16, Row f, SELECT 1, Ready I'],
  ],
  'a statement outlives DDL, unless its columns change': [
    [parse('SELECT * FROM t', { name: 'a' }), SYNC, 'Parsed, Ready I'],
    [query(`CREATE INDEX t_name ON t (name); ${insert(1)}`), 'CREATE INDEX, INSERT 0 1, Ready I'],
    [bind([], { statement: 'a' }), execute(), SYNC, 'Bound, Row 1|NULL, SELECT 1, Ready I'],
    [query('ALTER TABLE t ADD COLUMN extra date'), 'ALTER TABLE, Ready I'],
    [bind([], { statement: 'a' }), execute(), SYNC, 'ERROR 0A000, Ready I'],
  ],
};

const PORTALS = {
  'a row limit suspends a portal': [
    [parse(FIVE_ROWS), bind(), execute('', 2), FLUSH, 'Parsed, Bound, Row 1, Row 2, Suspended'],
    [execute('', 3), execute('', 3), execute(), SYNC, 'Row 3, Row 4, Row 5, Suspended, SELECT 0, SELECT 0, Ready I'],
  ],
  'a portal ends with its implicit transaction': [
    [parse(FIVE_ROWS), bind([], { portal: 'p' }), execute('p', 1), SYNC, 'Parsed, Bound, Row 1, Suspended, Ready I'],
    [execute('p'), SYNC, 'ERROR 34000, Ready I'],
  ],
  'portals of a block run by turns, each on its own snapshot, until COMMIT': [
    [query('INSERT INTO t (id) VALUES (1), (2), (3); BEGIN'), 'INSERT 0 3, BEGIN, Ready T'],
    [
      parse('SELECT id FROM t ORDER BY id'),
      bind([], { portal: 'p' }),
      execute('p', 1),
      SYNC,
      'Parsed, Bound, Row 1, Suspended, Ready T',
    ],
    [run('DELETE FROM t WHERE id = 2'), SYNC, 'Parsed, Bound, DELETE 1, Ready T'],
    [
      parse('SELECT id FROM t ORDER BY id'),
      bind([], { portal: 'q' }),
      execute('q', 2),
      SYNC,
      'Parsed, Bound, Row 1, Row 3, Suspended, Ready T',
    ],
    [execute('p'), SYNC, 'Row 2, Row 3, SELECT 2, Ready T'],
    [run('COMMIT'), execute('q'), SYNC, 'Parsed, Bound, COMMIT, ERROR 34000, Ready I'],
  ],
  'a portal cannot be read in a failed block, nor be named twice': [
    BEGIN,
    [parse(FIVE_ROWS), bind([], { portal: 'p' }), execute('p', 1), SYNC, 'Parsed, Bound, Row 1, Suspended, Ready T'],
    [bind([], { portal: 'p' }), SYNC, 'ERROR 42P03, Ready E'],
    [execute('p'), SYNC, 'ERROR 25P02, Ready E'],
  ],
  'a write with RETURNING is done in full at its first Execute': [
    [
      parse('INSERT INTO t (id) VALUES (1), (2), (3) RETURNING id'),
      bind(),
      execute('', 1),
      SYNC,
      'Parsed, Bound, Row 1, Suspended, Ready I',
    ],
    idsAre(1, 2, 3),
  ],
  'a write is not run twice': [
    [run(insert(1)), execute(), SYNC, 'Parsed, Bound, INSERT 0 1, ERROR 55000, Ready I'],
    idsAre(),
  ],
};

export async function testExchanges(t, port) {
  for (const [name, steps] of Object.entries({ ...SIMPLE, ...EXTENDED, ...PORTALS, ...COPY })) {
    await t.test(name, async (t) => {
      const client = await WireClient.logIn(t, port);
      await client.rows(SET_UP);
      for (const step of steps) await checkStep(client, step.slice(0, -1), step.at(-1));
    });
  }
}

async function checkStep(client, messages, expected) {
  client.send(...messages);
  const summaries = [];
  if (expected instanceof RegExp) {
    assert.match((await client.readSummaries()).join(', '), expected);
    return;
  }
  // Reading stops at the first surprise, since what was expected after it may never come.
  for (const summary of expected.split(', ')) {
    summaries.push((await client.readMessage()).summary);
    if (summaries.at(-1) !== summary) break;
  }
  assert.equal(summaries.join(', '), expected);
}
