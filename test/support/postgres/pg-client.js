import pg from 'pg';

/** For the `types` option: leaves every value as the text that the server sent. */
export const AS_TEXT = { getTypeParser: () => (text) => text };

/** A node-postgres client of gridd or PostgreSQL, which ends with the test. */
export async function connectPg(t, port, options = {}) {
  const client = new pg.Client({ host: '127.0.0.1', port, user: 'postgres', database: 'postgres', ...options });
  // The server may stop first when the test ends. Before that, a lost connection fails the next query.
  client.on('error', () => undefined);
  await client.connect();
  t.after(() => client.end());
  return client;
}
