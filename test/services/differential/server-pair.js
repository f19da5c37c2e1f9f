import { isDeepStrictEqual } from 'node:util';
import pg from 'pg';
import { render } from './markup.js';

const SCHEMA = 'differential';
/** The errors that one row's values can cause. */
const ROW_ERROR = /^2[123]/;

/** By type OID, one spelling for values that are equal: 1.0 and 1.00, -0 and 0, 'a' and a CHAR's 'a '. */
const SPELLINGS = new Map([
  [1700, (text) => (text.includes('.') ? text.replace(/\.?0*$/, '') : text)],
  [700, (text) => (text === '-0' ? '0' : text)],
  [701, (text) => (text === '-0' ? '0' : text)],
  [1042, (text) => text.trimEnd()],
]);

/** Two connections to each server. The clients must leave values as text. */
export class ServerPair {
  constructor(postgres, gridd) {
    this.clients = { postgres, gridd };
  }

  async reset() {
    const { postgres, gridd } = this.clients;
    const runOn = (clients, sql) => Promise.all(clients.map((client) => client.query(sql)));
    await runOn([...postgres, ...gridd], 'ROLLBACK');
    await runOn([postgres[0], gridd[0]], `DROP SCHEMA IF EXISTS ${SCHEMA} CASCADE; CREATE SCHEMA ${SCHEMA}`);
    // Only a shrunken case, which has lost a COMMIT, waits for a lock.
    await runOn([...postgres, ...gridd], `SET search_path = ${SCHEMA}; SET TIME ZONE 'UTC'; SET lock_timeout = '2s'`);
  }

  /** Runs a step on both. Returns their outcomes, and whether those differ. */
  async run(step) {
    const [postgres, gridd] = await Promise.all([this.#outcome('postgres', step), this.#outcome('gridd', step)]);
    return { postgres, gridd, differs: !agree(step, postgres, gridd) };
  }

  async #outcome(server, { sql, values, ordered, exact, second }) {
    try {
      const client = this.clients[server][second ? 1 : 0];
      const result = await client.query({ text: render(sql, server), values, rowMode: 'array' });
      const spell = (text, index) => {
        const respell = exact || text === null ? undefined : SPELLINGS.get(result.fields[index].dataTypeID);
        return respell ? respell(text) : text;
      };
      const rows = result.rows.map((row) => JSON.stringify(row.map(spell)));
      return {
        tag: `${result.command} ${result.rowCount}`,
        columns: result.fields.map(({ name, dataTypeID }) => `${name}:${dataTypeID}`).join(' '),
        rows: ordered ? rows : rows.sort(),
      };
    } catch (error) {
      if (!(error instanceof pg.DatabaseError)) throw error;
      return { code: error.code, message: error.message };
    }
  }
}

function agree(step, a, b) {
  if (a.code === undefined || b.code === undefined) return isDeepStrictEqual(a, b);
  return a.code === b.code || (step.manyRows === true && ROW_ERROR.test(a.code) && ROW_ERROR.test(b.code));
}
