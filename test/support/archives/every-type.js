/** Each is a SQL type, the type that DuckDB sees, and values: as SQL text, and as DuckDB prints them if that differs. */
export const EVERY_TYPE = [
  ['BOOLEAN', 'BOOLEAN', ['true'], ['false']],
  ['SMALLINT', 'SMALLINT', ['-32768'], ['32767']],
  ['INTEGER', 'INTEGER', ['-2147483648'], ['7']],
  ['BIGINT', 'BIGINT', ['-9223372036854775808'], ['9223372036854775807']],
  ['REAL', 'FLOAT', ['0.1'], ['NaN', 'nan']],
  ['DOUBLE PRECISION', 'DOUBLE', ['-Infinity', '-inf'], ['0.30000000000000004']],
  ['DECIMAL(5,2)', 'DECIMAL(5,2)', ['-999.99'], ['0.1', '0.10']],
  ['DECIMAL(18,3)', 'DECIMAL(18,3)', ['999999999999999.999'], ['0', '0.000']],
  ['DECIMAL(31,5)', 'DECIMAL(31,5)', ['-12345678901234567890123456.78901'], ['1', '1.00000']],
  ['DECIMAL', 'VARCHAR', ['1.500'], ['-123456789012345678901234567890123456789012.5']],
  ['CHAR(3)', 'VARCHAR', ['a', 'a  '], ['abc']],
  ['VARCHAR(40)', 'VARCHAR', ['a,"b"\n😀'], ['']],
  ['CLOB', 'VARCHAR', ['é'.repeat(100)], ['null']],
  ['BYTEA', 'BLOB', ['\\x00ff', '\\x00\\xFF'], ['\\x', '']],
  ['UUID', 'UUID', ['ffeeddcc-bbaa-9988-7766-554433221100'], ['00000000-0000-0000-0000-000000000001']],
  ['JSON', 'JSON', ['{"a": [1.0, 12345678901234567890]}'], ['null']],
  ['DATE', 'DATE', ['1969-12-31'], ['9999-12-31']],
  ['TIME', 'TIME', ['23:59:59.999999'], ['00:00:00']],
  ['TIMESTAMP', 'TIMESTAMP', ['9999-12-31 23:59:59.999999'], ['0001-01-01 00:00:00.000001']],
  [
    'TIMESTAMP WITH TIME ZONE',
    'TIMESTAMP WITH TIME ZONE',
    ['2014-03-01 12:00:00.000123+02', '2014-03-01 10:00:00.000123+00'],
    ['1960-01-01 00:00:00+00'],
  ],
  ['INTERVAL', 'VARCHAR', ['-1 mons +2 days 00:00:00.000003'], ['00:00:00']],
];

/** Creates the table `t`, with the rows 0 and 1 of those values and a row 2 of NULLs. */
export async function createEveryType(client, clauses) {
  const columns = EVERY_TYPE.map(([type], at) => `c${at} ${type}`);
  await client.query(`CREATE TABLE t (id INT PRIMARY KEY, ${columns}) ${clauses}`);
  const literals = (row) => EVERY_TYPE.map((entry) => `'${entry[2 + row][0]}'`);
  await client.query(`INSERT INTO t VALUES (0, ${literals(0)}), (1, ${literals(1)})`);
  await client.query('INSERT INTO t (id) VALUES (2)');
}
