// Values in both formats as PostgreSQL 15 sends them. `npm test` holds gridd to them, and the service tests PostgreSQL.
import assert from 'node:assert/strict';
import { BINARY, bind, describe, execute, int32, parse, query, SYNC } from './client-messages.js';
import { WireClient } from './wire-client.js';

/** Type, its OID, its array's OID, then each value's text and its binary form in hexadecimal. */
const SAMPLES = [
  ['boolean', 16, 1000, { t: '01', f: '00' }],
  ['smallint', 21, 1005, { 0: '0000', '-32768': '8000', 32767: '7fff' }],
  ['integer', 23, 1007, { 10: '0000000a', '-1': 'ffffffff', 2147483647: '7fffffff' }],
  [
    'bigint',
    20,
    1016,
    { 2147483648: '0000000080000000', '-4294967297': 'fffffffeffffffff', '-9223372036854775808': '8000000000000000' },
  ],
  ['real', 700, 1021, { 0.1: '3dcccccd', '-Infinity': 'ff800000', NaN: '7fc00000' }],
  ['double precision', 701, 1022, { '1e+100': '54b249ad2594c37d', '-0': '8000000000000000' }],
  [
    'numeric',
    1700,
    1231,
    {
      '0.00': '0000000000000002',
      10000: '00010001000000000001',
      '-12345.678': '0003000140000003000109291a7c',
      '0.0000000120': '0002fffe0000000a000107d0',
      '100000000000000000000.50': '00070005000000020001000000000000000000001388',
    },
  ],
  ['text', 25, 1009, { '': '', 'é😀': 'c3a9f09f9880', '\ufffd': 'efbfbd' }],
  ['varchar', 1043, 1015, { 'a b': '612062' }],
  ['char(3)', 1042, 1014, { 'a  ': '612020' }],
  ['bytea', 17, 1001, { '\\x': '', '\\x00ff': '00ff' }],
  ['uuid', 2950, 2951, { '00112233-4455-6677-8899-aabbccddeeff': '00112233445566778899aabbccddeeff' }],
  ['json', 114, 199, { '{"a": 1}': '7b2261223a20317d' }],
  ['date', 1082, 1182, { '2000-01-02': '00000001', '1970-01-01': 'ffffd533' }],
  ['time', 1083, 1183, { '00:00:01.000001': '00000000000f4241', '24:00:00': '000000141dd76000' }],
  [
    'timestamp',
    1114,
    1115,
    { '1999-12-31 23:59:59.999999': 'ffffffffffffffff', '9999-12-31 23:59:59.999999': '0380e70b913b7fff' },
  ],
  ['timestamptz', 1184, 1185, { '2000-01-01 00:00:01+00': '00000000000f4240' }],
  ['interval', 1186, 1187, { '1 year 2 mons -3 days +00:00:00.000004': '0000000000000004fffffffd0000000e' }],
];

/** Column type, then the size and modifier of its description. */
const MODIFIERS = [
  ['integer', 4, -1],
  ['varchar(10)', -1, 14],
  ['char(3)', -1, 7],
  ['numeric(10, 2)', -1, 655366],
  ['timestamp(3)', 8, 3],
  ['interval', 16, -1],
];

export async function testValueFormats(t, port) {
  const client = await WireClient.logIn(t, port, { TimeZone: 'UTC' });
  const echo = async (type, value, format, resultFormat) => {
    const options = { formats: [format], resultFormats: [resultFormat] };
    client.send(parse(`SELECT $1::${type}`), bind([value], options), describe('P'), execute(), SYNC);
    const answer = await client.readAnswer();
    assert.equal(answer.map(({ type }) => type).join(''), '12TDCZ', JSON.stringify(answer.at(-2)));
    assert.equal(answer[2].columns[0].format, resultFormat);
    return { oid: answer[2].columns[0].oid, bytes: answer[3].values[0] };
  };

  for (const [type, oid, arrayOid, values] of SAMPLES) {
    await t.test(`${type} and its array go from text to binary and back`, async () => {
      for (const [text, hex] of Object.entries(values)) {
        const bytes = Buffer.from(hex, 'hex');
        assert.deepEqual(await echo(type, text, 0, BINARY), { oid, bytes });
        assert.deepEqual(await echo(type, bytes, BINARY, 0), { oid, bytes: Buffer.from(text) });
        const array = Buffer.concat([...[1, 1, oid, 2, 1, -1, bytes.length].map(int32), bytes]);
        const arrayText = (await echo(`${type}[]`, array, BINARY, 0)).bytes;
        assert.deepEqual(await echo(`${type}[]`, arrayText, 0, BINARY), { oid: arrayOid, bytes: array });
      }
      const emptyArray = Buffer.concat([0, 0, oid].map(int32));
      assert.deepEqual((await echo(`${type}[]`, '{}', 0, BINARY)).bytes, emptyArray);
      assert.equal(String((await echo(`${type}[]`, emptyArray, BINARY, 0)).bytes), '{}');
    });
  }

  await t.test('columns are described with their sizes and modifiers', async () => {
    await client.rows(`CREATE TABLE modifiers (${MODIFIERS.map(([type], index) => `c${index} ${type}`)})`);
    client.send(query('SELECT * FROM modifiers'));
    const [{ columns }] = await client.readAnswer();
    assert.deepEqual(
      columns.map(({ size, modifier }, index) => [MODIFIERS[index][0], size, modifier]),
      MODIFIERS,
    );
  });

  await t.test("a binary value is held to its column's length and precision", async () => {
    await client.rows('CREATE TABLE fitted (a char(3), b numeric(6, 1))');
    const insert = (text) => [
      parse('INSERT INTO fitted VALUES ($1, $2) RETURNING a, b'),
      bind([text, Buffer.from('0003000140000003000109291a7c', 'hex')], { formats: [BINARY] }),
      execute(),
      SYNC,
    ];
    assert.ok((await client.exchange(...insert('a'))).includes('Row a  |-12345.7'));
    assert.ok((await client.exchange(...insert('abcd'))).includes('ERROR 22001'));
  });

  await t.test('malformed binary values are refused', async () => {
    const refusals = [
      ['numeric', '00010000000000002710', '22P03'],
      ['numeric', '0000000012340000', '22P03'],
      ['date', '7ffffffe', '22008'],
      ['time', 'ffffffffffffffff', '22008'],
      ['timestamp', '8000000000000001', '22008'],
      ['text', 'c328', '22021'],
      ['json', '7b', '22P02'],
      ['integer[]', '000000000000000000000019', '42804'],
      ['integer[]', 'ffffffff0000000000000017', '22P03'],
    ];
    for (const [type, hex, code] of refusals) {
      const value = bind([Buffer.from(hex, 'hex')], { formats: [BINARY] });
      const answer = await client.exchange(parse(`SELECT $1::${type}`), value, SYNC);
      assert.deepEqual(answer, ['Parsed', `ERROR ${code}`, 'Ready I'], `${type} ${hex}`);
    }
  });
}
