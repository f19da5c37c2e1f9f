// A table of every type, with the values that files are most likely to lose.

const TEXTS = [
  ...['', ' ', ' padded ', 'NULL', '\\N', '\\.', '"', 'a,b;c|d\te', 'two\nlines', 'two\r\nlines', 'return\r', '\x1a'],
  ...['=1+1', '+1', '-1', '@x', '\t=x', ' =x', "'", "'=x", "''=x", "'tis", '\ufeffmark', 'e\u0301 😀 €', '1.234', 'id'],
];
const COLUMNS = {
  flag: ['BOOLEAN', [true, false]],
  small: ['SMALLINT', [-32768]],
  big: ['BIGINT', ['-9223372036854775808', '9007199254740993']],
  single: ['REAL', ['0.1', '-0', 'NaN', '-Infinity', '1.234']],
  twice: ['DOUBLE PRECISION', ['-1e-300', '0.30000000000000004', 'Infinity']],
  money: ['DECIMAL', ['1.234', '-12345678901234567890.1000']],
  fixed: ['CHAR(4)', ['a', '', ' b']],
  '=Odd, "name"': ['TEXT', TEXTS],
  bytes: ['BYTEA', ['\\x', '\\x00ff']],
  bits: ['CHAR(2) FOR BIT DATA', ['\\x01']],
  key: ['UUID', ['00000000-0000-4000-8000-00000000000a']],
  document: ['JSON', ['{"a": [1e400, "x,y"]}', 'null', '"null"', '"text"', '""', '-1', ' {\r\n} ', '"\\"null\\""']],
  day: ['DATE', ['2020-03-04', '0001-02-03', '0044-03-15 BC']],
  clock: ['TIME', ['23:59:59.999999']],
  moment: ['TIMESTAMP', ['2020-03-04 05:06:07.000008']],
  instant: ['TIMESTAMPTZ', ['2020-03-04 05:06:07+05:30']],
  span: ['INTERVAL', ['-1 day', '1 year -2 days 03:00:00.5']],
};

const entries = Object.entries(COLUMNS).map(([name, [type, values]]) => ({
  name: `"${name.replaceAll('"', '""')}"`,
  type,
  values,
}));

export function createAwkwardTable(client, table) {
  const columns = entries.map(({ name, type }) => `${name} ${type}`);
  return client.query(`CREATE TABLE ${table} (id INT GENERATED ALWAYS AS IDENTITY PRIMARY KEY, ${columns})`);
}

/** Returns the number of rows. Identity values have a gap, and each column has NULLs. */
export async function fillAwkwardTable(client, table) {
  const rows = Array.from({ length: TEXTS.length + 2 }, (_, row) => entries.map(({ values }) => values[row] ?? null));
  const names = entries.map(({ name }) => name);
  await client.batch(`INSERT INTO ${table} (${names}) VALUES (${names.map(() => '?')})`, rows);
  await client.query(`DELETE FROM ${table} WHERE id = ${rows.length - 1}`);
  return rows.length - 1;
}

/** As text, which tells -0 from 0 and 1.0 from 1. */
export async function awkwardRows(client, table) {
  const texts = entries.map(({ name }) => `CAST(${name} AS TEXT)`);
  return (await client.query(`SELECT id, ${texts} FROM ${table} ORDER BY id`, [], { rowMode: 'array' })).rows;
}
