import { rowsOf } from '../../support/sql-checks.js';

const quoted = (name) => `"${name.replaceAll('"', '""')}"`;
const OWN = `NOT IN ('sys', 'pg_catalog', 'information_schema', 'syscs_util')`;

/** Removes every schema, view, table and routine, so that one cluster can serve many scripts. */
export async function dropEverything(client) {
  const names = (sql) => rowsOf(client, sql);
  const schemas = await names(
    `SELECT nspname FROM pg_namespace WHERE nspname ${OWN} AND nspname NOT IN ('app', 'public')`,
  );
  for (const [schema] of schemas) await client.query(`DROP SCHEMA ${quoted(schema)} CASCADE`);
  for (const [kind, type] of [
    ['VIEW', 'VIEW'],
    ['TABLE', 'BASE TABLE'],
  ]) {
    const found = await names(
      `SELECT table_name FROM information_schema.tables WHERE table_schema ${OWN} AND table_type = '${type}'`,
    );
    if (found.length > 0) await client.query(`DROP ${kind} ${found.map(([name]) => quoted(name)).join(', ')} CASCADE`);
  }
  const routines = await names(
    `SELECT routine_type, routine_name FROM information_schema.routines WHERE routine_schema ${OWN}`,
  );
  for (const [kind, name] of routines) await client.query(`DROP ${kind} ${quoted(name)} CASCADE`);
}
