import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { AS_TEXT, connectPg } from '../../support/postgres/pg-client.js';
import { onBothServers } from './servers.js';

const SHOP = readFileSync(new URL('shop.sql', import.meta.url), 'utf8');
const OURS = "IN ('public', 'depot')";
const TYPES = "'bool', 'int2', 'int8', '_int4', 'numeric', 'bpchar', '_varchar', 'timestamptz', 'uuid', 'jsonb', 'oid'";

/** What tools ask of the catalog. PostgreSQL lists each NOT NULL as a constraint with a made-up name; gridd does not. */
const QUERIES = [
  `SELECT * FROM information_schema.tables WHERE table_schema ${OURS} AND table_type = 'BASE TABLE'`,
  `SELECT table_name, column_name, ordinal_position, column_default, is_nullable, data_type, character_maximum_length,
     character_octet_length, numeric_precision, numeric_precision_radix, numeric_scale, datetime_precision, udt_name,
     is_identity, identity_generation, identity_start, is_generated
     FROM information_schema.columns WHERE table_schema ${OURS}`,
  `SELECT * FROM information_schema.table_constraints WHERE table_schema ${OURS} AND constraint_name !~ '_not_null$'`,
  `SELECT * FROM information_schema.key_column_usage WHERE table_schema ${OURS}`,
  `SELECT * FROM information_schema.constraint_column_usage WHERE table_schema ${OURS}`,
  `SELECT * FROM information_schema.referential_constraints WHERE constraint_schema ${OURS}`,
  `SELECT * FROM pg_tables WHERE schemaname ${OURS}`,
  `SELECT * FROM pg_indexes WHERE schemaname ${OURS}`,
  `SELECT conname, contype, conrelid::regclass, conindid::regclass, confrelid::regclass, conkey, confkey, confupdtype,
     confdeltype, pg_get_constraintdef(oid, true) FROM pg_constraint WHERE connamespace::regnamespace::text ${OURS}`,
  `SELECT indexrelid::regclass, indkey, indoption, indisunique, attname, format_type(atttypid, atttypmod), attlen
     FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY (indkey) WHERE indrelid >= 16384
     AND pg_table_is_visible(indrelid)`,
  `SELECT oid, typname, oid::regtype, typlen, typtype, typcategory, typelem, typarray, typinput, typsend
     FROM pg_type WHERE typname IN (${TYPES})`,
  "SELECT pg_get_serial_sequence('customers', 'id'), pg_get_serial_sequence('orders', 'number')",
  'SELECT pg_size_pretty(n * n * n * n * n) FROM generate_series(1::bigint, 6000, 7) AS n',
];

test('the catalog answers as PostgreSQL does, in types and values', async (t) => {
  const { gridd, postgres } = await onBothServers(t, async (port) => {
    const client = await connectPg(t, port, { types: AS_TEXT, options: '-c search_path=public' });
    await client.query(SHOP);
    const answers = [];
    for (const text of QUERIES) {
      const { fields, rows } = await client.query({ text, rowMode: 'array' });
      // The information schema has its own varchar types, which are plain text in gridd.
      const columns = fields.map(({ name, dataTypeID }) => `${name} ${dataTypeID === 1043 ? 25 : dataTypeID}`);
      answers.push({ text, columns, rows: rows.map((row) => JSON.stringify(row)).sort() });
    }
    return answers;
  });
  for (const [at, answer] of gridd.entries()) {
    assert.notEqual(answer.rows.length, 0, answer.text);
    assert.deepEqual(answer, postgres[at]);
  }
});
