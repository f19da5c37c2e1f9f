// The COPY conversations of exchanges.js, on its table t (id integer PRIMARY KEY, name varchar(5)).
import { FLUSH, message, query, run, SYNC, string } from './client-messages.js';

export const data = (bytes) => message('d', Buffer.from(bytes));
export const DONE = message('c');

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const rowsAre = (...rows) => [
  query('SELECT * FROM t ORDER BY id'),
  ['Columns id:23 name:1043', ...rows.map((row) => `Row ${row}`), `SELECT ${rows.length}`, 'Ready I'].join(', '),
];
/** Sends the data a byte at a time. */
const copyIn = (options, bytes, outcome) => [
  query(`COPY t FROM STDIN ${options}`),
  ...[...Buffer.from(bytes)].map((byte) => data([byte])),
  DONE,
  `CopyIn ${options.includes('binary') ? '1 1 1' : '0 0 0'}, ${outcome}, Ready I`,
];
const copyOut = (options, ...lines) => [
  query(`COPY (SELECT * FROM t ORDER BY id) TO STDOUT ${options}`),
  ['CopyOut 0 0 0', ...lines.map((line) => `Data ${line}\n`), 'CopyDone', 'COPY 3', 'Ready I'].join(', '),
];
const BINARY_HEADER = '5047434f50590aff0d0a00 00000000 00000000';
const BINARY_ROW = '0002 00000004 00000007 ffffffff';

export const COPY = {
  'COPY reads the text format with its escapes': [
    copyIn('', '1\t\\N\n2\t\\\\N\n3\t\\t\\x41\\303\\251\n4\ta\\\tb\\\nc\n5\t\n6\té\n\\.\nignored', 'COPY 6'),
    rowsAre('1|NULL', '2|\\N', '3|\tAé', '4|a\tb\nc', '5|', '6|é'),
  ],
  'COPY reads csv, where only a bare empty field is NULL': [
    copyIn('(FORMAT csv, HEADER match)', 'id,name\r\n1,\r\n2,""\r\n3,"a\r\n"""\r\n4, a"b,"c\r\n5,x', 'COPY 5'),
    rowsAre('1|NULL', '2|', '3|a\r\n"', '4| ab,c', '5|x'),
  ],
  'COPY takes its options in both spellings': [
    copyIn(`WITH DELIMITER AS ';' NULL 'x' CSV HEADER QUOTE '''' ESCAPE '\\'`, "a\n1;x\n2;'x'\n3;'\\';'\n", 'COPY 3'),
    copyIn('CSV FORCE NOT NULL name', '4,\n', 'COPY 1'),
    copyIn('(FORMAT csv, FORCE_NULL (name))', '5,""\n', 'COPY 1'),
    copyIn(`(ENCODING 'WIN1252', DELIMITER '|')`, [0x36, 0x7c, 0x80, 0x0a], 'COPY 1'),
    rowsAre('1|NULL', '2|x', "3|';", '4|', '5|NULL', '6|€'),
  ],
  'COPY writes a message for each row': [
    [query(`INSERT INTO t VALUES (1, NULL), (2, ''), (3, E'"\\t\\\\\\n')`), 'INSERT 0 3, Ready I'],
    copyOut('', '1\t\\N', '2\t', '3\t"\\t\\\\\\n'),
    copyOut('CSV HEADER', 'id,name', '1,', '2,""', '3,"""\t\\\n"'),
    copyOut(`(FORMAT csv, FORCE_QUOTE (id), NULL '-', ESCAPE '\\')`, '"1",-', '"2",', '"3","\\"\t\\\\\n"'),
  ],
  'COPY reads and writes the binary format': [
    copyIn('(FORMAT binary)', hex(`${BINARY_HEADER} ${BINARY_ROW} ffff`), 'COPY 1'),
    [
      query('COPY BINARY t TO STDOUT'),
      `CopyOut 1 1 1, Data ${hex(BINARY_HEADER + BINARY_ROW)}, Data ${hex('ffff')}, CopyDone, COPY 1, Ready I`,
    ],
    copyIn('binary', hex(`${BINARY_HEADER} 0001`), 'ERROR 22P04'),
    copyIn('binary', hex(`${BINARY_HEADER} 0002 00000004 00`), 'ERROR 22P04'),
    copyIn('binary', '1\tnot the binary format\n', 'ERROR 22P04'),
  ],
  'a bad row undoes all of a COPY': [
    copyIn('', '1\ta\nx\tb\n', 'ERROR 22P02'),
    copyIn('', '1\ta\n1\tb\n', 'ERROR 23505'),
    copyIn('', '1\ta\n\\N\tb\n', 'ERROR 23502'),
    copyIn('', '1\ta\n2\ttoo long\n', 'ERROR 22001'),
    copyIn('', '1\ta\n2\n', 'ERROR 22P04'),
    copyIn('', '1\ta\n2\tb\tc\n', 'ERROR 22P04'),
    copyIn('', '1\ta\n2\tb\r\n', 'ERROR 22P04'),
    copyIn('', [0x31, 0x09, 0xe9, 0x0a], 'ERROR 22021'),
    copyIn('csv', '1,a\n2,"b\n', 'ERROR 22P04'),
    copyIn('(HEADER match)', 'name\tid\n', 'ERROR 22P04'),
    [query('COPY t FROM STDIN'), data('1\ta\n'), message('f', string('no')), 'CopyIn 0 0 0, ERROR 57014, Ready I'],
    rowsAre(),
  ],
  'mistaken COPY options are refused before any data': [
    ['t FROM STDIN (FORMAT xml)', '22023'],
    ['t FROM STDIN (COLOUR red)', '42601'],
    ['t FROM STDIN (NULL a, NULL b)', '42601'],
    [`t FROM STDIN (QUOTE '"')`, '0A000'],
    [`t FROM STDIN (FORMAT csv, DELIMITER '"')`, '22023'],
    ['t FROM STDIN (FORMAT csv, FORCE_QUOTE *)', '0A000'],
    ['t (id) TO STDOUT CSV FORCE QUOTE name', '42P10'],
    ['t (id, id) FROM STDIN', '42701'],
    ['t (nothing) TO STDOUT', '42703'],
    ['nothing FROM STDIN', '42P01'],
  ].map(([rest, code]) => [query(`COPY ${rest}`), `ERROR ${code}, Ready I`]),
  'COPY runs in the extended protocol, in scripts and in blocks': [
    [run('COPY t (id) FROM STDIN'), SYNC, 'Parsed, Bound, CopyIn 0 0'],
    [data('1\n'), FLUSH, DONE, SYNC, 'COPY 1, Ready I'],
    [run('COPY t (id) FROM STDIN'), SYNC, data('x\n'), DONE, SYNC, 'Parsed, Bound, CopyIn 0 0, ERROR 22P02, Ready I'],
    [run('COPY t (id) TO STDOUT'), SYNC, 'Parsed, Bound, CopyOut 0 0, Data 1\n, CopyDone, COPY 1, Ready I'],
    [
      query('BEGIN; TRUNCATE t; COPY t (id) FROM STDIN WITH (FREEZE on); SELECT 1 / 0'),
      'BEGIN, TRUNCATE TABLE, CopyIn 0 0',
    ],
    [data('2\n'), DONE, 'COPY 1, ERROR 22012, Ready E'],
    [query('ROLLBACK'), 'ROLLBACK, Ready I'],
    rowsAre('1|NULL'),
  ],
};
