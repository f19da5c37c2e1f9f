import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startFileGrid } from '../support/files/file-grid.js';

const HEADER = 'id,full_name,born,balance';
const BODY = '1,Zoë Öst,1984-03-04,1234.50\n2,"Ann ""A""\nLee",1990-12-25,-17.25\n3,,,\n';
const CLEAN = `${HEADER}\n${BODY}`;
const ROWS = [
  [1, 'Zoë Öst', '1984-03-04', '1234.50'],
  [2, 'Ann "A"\nLee', '1990-12-25', '-17.25'],
  [3, null, null, null],
];
const withDates = (first, second) => CLEAN.replace('1984-03-04', first).replace('1990-12-25', second);
const withNumbers = (first, second) => CLEAN.replace('1234.50', first).replace('-17.25', second);
const GERMAN = CLEAN.replaceAll(',', ';').replaceAll('.', ',').replace('1234', '1.234');

/** Each gives ROWS, both as an import and through read_csv. */
const SAME_ROWS = {
  clean: CLEAN,
  'a byte-order mark': `\ufeff${CLEAN}`,
  'UTF-16 with tabs': Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le'),
  'UTF-16 without a mark': Buffer.from(CLEAN, 'utf16le').swap16(),
  'Windows-1252': Buffer.from(CLEAN, 'latin1'),
  CRLF: CLEAN.replaceAll('\n', '\r\n'),
  CR: CLEAN.replaceAll('\n', '\r'),
  'no last line end': CLEAN.trimEnd(),
  'empty rows': `\n${HEADER}\n\n  \n${BODY},,,\n\n\x1a`,
  'a title': `Customers,,,\nAs of,2024-01-31\n\n${CLEAN}`,
  "Excel's sep line": `sep=|\n${CLEAN.replaceAll(',', '|')}`,
  'another header spelling': `ID , Full Name,BORN,Balance\n${BODY}`,
  'spaces after delimiters': CLEAN.replaceAll(',', ', '),
  'a delimiter at each end of line': `${HEADER},\n1,Zoë Öst,1984-03-04,1234.50,\n2,"Ann ""A""\nLee",1990-12-25,-17.25,\n3,,,,\n`,
  'every field in quotes': `${HEADER}\n"1","Zoë Öst","1984-03-04","1234.50"\n"2","Ann ""A""\nLee","1990-12-25","-17.25"\n"3","","",""`,
  'semicolons and decimal commas': GERMAN,
  'thousands commas': withNumbers('"1,234.50"', '−17.25'),
  'full-width digits, and brackets for a minus': withNumbers('１２３４．５０', '(17.25)'),
  'the day first, as a later row shows': withDates('04/03/1984', '25/12/1990'),
  'the month first, as a later row shows': withDates('3/4/1984', '12/25/1990'),
  'dots in dates': withDates('04.03.1984', '25.12.1990'),
  'names of months': withDates('4 Mar 1984', '"December 25, 1990"'),
};

/** These need the table's columns. */
const SAME_IMPORT = {
  'no header': BODY,
  'columns in another order, and one more':
    'Balance,x,born,id,full-name\n1234.5,,1984-03-04,1.0,Zoë Öst\n(17.25),,1990-12-25,2,"Ann ""A""\nLee"\n,y,,3,\\N',
  'spaces between thousands': withNumbers('1\u00a0234.50', '17.25-'),
};

async function start(t) {
  const grid = await startFileGrid(t);
  await grid.client.query('CREATE TABLE people (id INT PRIMARY KEY, full_name TEXT, born DATE, balance DECIMAL(9, 2))');
  grid.load = async (content, options = 'FORMAT spreadsheet') => {
    grid.write('in', content);
    await grid.client.query('DELETE FROM people');
    const { notices } = await grid.client.query(`COPY people FROM 'in' (${options})`);
    grid.remarks = notices.map(({ message }) => message).join('\n');
    return grid.rows('SELECT * FROM people ORDER BY id');
  };
  return grid;
}

test('a file as people save it gives the rows of a clean one', async (t) => {
  const grid = await start(t);
  for (const [name, content] of Object.entries({ ...SAME_ROWS, ...SAME_IMPORT })) {
    assert.deepEqual(await grid.load(content), ROWS, name);
    if (name in SAME_ROWS)
      assert.deepEqual(await grid.rows("SELECT id, full_name, born, balance FROM read_csv('in')"), ROWS, name);
  }
});

test('whatever was assumed or left out is remarked on', async (t) => {
  const grid = await start(t);
  for (const [content, remark] of [
    [CLEAN, /^$/],
    [SAME_ROWS['Windows-1252'], /^line 2 .* Windows-1252; if "Zoë" looks wrong/],
    [SAME_ROWS['a title'], /^the header is on line 4; .*"Customers,,,"/],
    [withDates('04/03/1984', '25/12/1990'), /^line 3 has "25\/12\/1990", so .* the day before the month$/],
    [withDates('04.03.1984', '05.03.1984'), /"04.03.1984", so .* the day before the month; .*--date-order/],
    [BODY, /^no header names the columns/],
    ['id,full_name,born,balance,shoe\n', /no column for "shoe"/],
    ['id,born\n', /no values for "full_name", "balance"/],
    ['full_name,id\nAnn,1\nTotal,2\n', /line 3 looks like a row of totals/],
  ]) {
    await grid.load(content);
    assert.match(grid.remarks, remark);
  }
});

test('an ambiguity names its line, its value and the flag, and that flag settles it', async (t) => {
  const grid = await start(t);
  for (const [content, message, hint, settlements] of [
    [
      'id,born\n1,01/01/2020\n2,03/04/2020',
      '"03/04/2020" is ambiguous: it may be 2020-04-03 or 2020-03-04 (line 3, column "born")',
      /--date-order dmy or --date-order mdy/,
      { 'DATE_ORDER dmy': '2020-04-03', 'DATE_ORDER mdy': '2020-03-04' },
    ],
    ['id,born\n1,25/12/20', /2020-12-25 or 2025-12-20/, /dmy or --date-order ymd/, { 'DATE_ORDER ymd': '2025-12-20' }],
    [
      'id;balance\n1;1.230',
      /^"1.230" .* 1.230 or 1230 \(line 2/,
      /--decimal-mark/,
      { 'DECIMAL_MARK comma': '1230.00', "DELIMITER ';'": '1.23' },
    ],
    [
      'id,balance\n1,"1,230"',
      /^"1,230" is ambiguous/,
      /--decimal-mark/,
      { 'DECIMAL_MARK point': '1230.00', 'DECIMAL_MARK comma': '1.23' },
    ],
    [
      Buffer.from('id,full_name\n1,\xc8\xe2\xe0\xed', 'latin1'),
      'line 2 is not valid UTF-8',
      /--encoding/,
      { "ENCODING 'cp1251'": 'Иван' },
    ],
  ]) {
    await assert.rejects(grid.load(content, 'FORMAT spreadsheet, ON_ERROR ignore'), { message, hint });
    for (const [option, value] of Object.entries(settlements)) {
      const rows = await grid.load(content, `FORMAT spreadsheet, ${option}`);
      assert.equal(rows.at(-1).slice(1).find(Boolean), value, option);
    }
  }
});

test('a file that cannot be read says where and why, and changes nothing', async (t) => {
  const grid = await start(t);
  for (const [content, message, hint] of [
    [`${CLEAN}4,Bo,2020-02-30,1`, /out of range: "2020-02-30" \(line 6, column "born"\)$/],
    [`${CLEAN}4,Bo,43894,1`, /\(line 6, column "born"\)$/, /count of days/],
    [`${CLEAN}4,Bo,,n/a`, /"n\/a" \(line 6, column "balance"\)$/, /--null 'n\/a'/],
    [`${CLEAN}4.5,Bo,,`, /integer: "4.5" \(line 6, column "id"\)$/],
    [`${CLEAN}4,Bo,,"1,5"`, /^"1,5" is not written with a decimal point \(line 6/],
    [
      `${withDates('13/01/2020', '01/13/2020')}`,
      /^"01\/13\/2020" is not written with the day before the month \(line 3/,
    ],
    [`${CLEAN}4,Lee, Bo,,1`, /^the row has 5 fields, not 4 \(line 6\)$/],
    [`${CLEAN}Total,,,1217.25`, /\(line 6, column "id"\)$/, /looks like a row of totals/],
    [`${HEADER}\nno.,,date,EUR\n${BODY}`, /\(line 2, column "id"\)$/, /looks like a row of units/],
    [`${CLEAN}End of report`, /has 1 field, not 4/, /^"End of report" looks like a note/],
    [`${CLEAN}4,Bo`, /^the row has 2 fields, not 4 \(line 6\)$/],
    [`${CLEAN}4,"Bo" Lee,,`, /^field 2 goes on after its closing quote \(line 6\)$/],
    [`${CLEAN}4,"Bo,,\n5,,,\n`, /^unterminated CSV quoted field \(line 6\)$/],
    [`${CLEAN}1,Bo,,`, /^duplicate key .* \(line 6\)$/],
    [Buffer.concat([Buffer.from(CLEAN), Buffer.from('4,\xe9,,', 'latin1')]), /^line 6 is not valid UTF-8$/],
    [
      `id,nmae,born,balance\n${BODY}`,
      /^the header has "nmae", which the table lacks, and lacks "full_name" \(line 1\)$/,
    ],
    [`id,ID,born,balance\n${BODY}`, /names column "id" twice/],
    [`${BODY}${HEADER}\n`, /^line 5 looks like a header, but line 1 above it looks like a row$/, /--skip-lines 4/],
  ]) {
    await assert.rejects(grid.load(content), { message, ...(hint && { hint }) });
    assert.deepEqual(await grid.rows('SELECT * FROM people'), []);
  }
});

test('options say what a file does not', async (t) => {
  const grid = await start(t);
  assert.deepEqual(await grid.load(`Nr,Name,born,Saldo\n${BODY}`, 'FORMAT spreadsheet, HEADER'), ROWS);
  assert.deepEqual(await grid.load(`9,x,,\n${CLEAN}`, 'FORMAT spreadsheet, SKIP_LINES 1'), ROWS);
  assert.deepEqual(await grid.load(CLEAN.replace('3,,,', '3,n/a,n/a,n/a'), "FORMAT spreadsheet, NULL 'n/a'"), ROWS);
  assert.deepEqual(await grid.load('1~^a~b^~~', "FORMAT spreadsheet, DELIMITER '~', QUOTE '^'"), [
    [1, 'a~b', null, null],
  ]);
});

test('what is learnt at the start of a large file holds to its end', async (t) => {
  const grid = await start(t);
  const filler = Array.from({ length: 400 }, (_, id) => `${id + 2};${'x'.repeat(1000)};;\n`).join('');
  const rows = await grid.load(`0;;13.01.2020;0,5\n${filler}999;;03.04.2020;1.000`);
  assert.deepEqual([rows.length, rows.at(-1)], [402, [999, null, '2020-04-03', '1000.00']]);
});

test('JSON Lines keep every digit, and name a bad line', async (t) => {
  const grid = await start(t);
  const lines = [
    '\ufeff{"ID": 1, "Full Name": "Zo\\u00eb Öst", "born": "04/03/1984", "balance": 1.2345e3, "x": {"id": [",}"]}}',
    '',
    '{"balance": "-17.25", "id": "2", "full_name": "Ann \\"A\\"\\nLee", "born": "25/12/1990"}',
    '{"id": 3.0, "born": null}',
  ].join('\r\n');
  assert.deepEqual(await grid.load(lines, 'FORMAT jsonl'), ROWS);
  assert.match(grid.remarks, /no column for the key "x" \(line 1\)/);
  assert.equal(
    (await grid.load('{"id":1,"full_name":12345678901234567890.10}', 'FORMAT jsonl'))[0][1],
    '12345678901234567890.10',
  );
  for (const [line, message] of [
    ['[{"id": 4}]', /^the line is not a JSON object \(line 5\)$/],
    ['{"id": 4},', /^the line is not valid JSON.* \(line 5\)$/],
    ['{"id": 4, "ID": 5}', /two values .* \(line 5, column "id"\)$/],
    ['{"__proto__": 4}', /^no key of the object names a column \(line 5\)$/],
    ['{"id": [4]}', /integer: "\[4\]" \(line 5, column "id"\)$/],
  ]) {
    await assert.rejects(grid.load(`${lines}\n${line}`, 'FORMAT jsonl'), { message });
  }
});
