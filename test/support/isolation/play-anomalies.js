import assert from 'node:assert/strict';
import { connectPg } from '../postgres/pg-client.js';
import { ANOMALIES, RESUMES, WAITS } from './anomalies.js';

const LEVELS = ['READ COMMITTED', 'REPEATABLE READ'];

/**
 * Plays every anomaly at both levels. `clauses` end the CREATE TABLE. `untilBlocked(observer)` returns once
 * the server has taken up the statement that was just sent; `observer` is a connection outside the scenario.
 * `port` may be a list, whose servers the connections take in turn.
 */
export async function playAnomalies(t, port, { clauses = '', untilBlocked }) {
  const ports = [port].flat();
  const [A, B, C, observer] = await Promise.all([0, 1, 2, 3].map((at) => connectPg(t, ports[at % ports.length])));
  const clients = { A, B, C };
  for (const [levelIndex, level] of LEVELS.entries()) {
    const atLevel = (outcome) => (Array.isArray(outcome) ? outcome[levelIndex] : outcome);
    for (const { name, preventedAt, steps, final } of ANOMALIES) {
      await t.test(`${name}: ${preventedAt.includes(level) ? 'prevented' : 'possible'} at ${level}`, async (t) => {
        t.after(() => Promise.all([A, B, C].map((client) => client.query('ROLLBACK'))));
        await observer.query('DROP TABLE IF EXISTS stock');
        await observer.query(`CREATE TABLE stock (id integer PRIMARY KEY, qty integer) ${clauses}`);
        await observer.query('INSERT INTO stock VALUES (1, 100), (2, 200)');
        for (const client of [A, B, C]) await client.query(`BEGIN ISOLATION LEVEL ${level}`);

        let blocked;
        for (const [index, [who, sql, outcome]] of steps.entries()) {
          const label = `step ${index + 1}`;
          if (sql === RESUMES) {
            assert.equal(await blocked.outcome, atLevel(outcome), label);
            blocked = undefined;
          } else if (outcome === WAITS) {
            blocked = track(outcomeOf(clients[who], sql));
            await untilBlocked(observer);
          } else {
            assert.ok(!blocked?.settled, `a statement stopped waiting before ${label}`);
            assert.equal(await outcomeOf(clients[who], sql), atLevel(outcome) ?? null, label);
          }
        }
        assert.equal(await outcomeOf(observer, 'SELECT id, qty FROM stock ORDER BY id'), atLevel(final));
      });
    }
  }
}

function track(promise) {
  const tracked = { settled: false };
  tracked.outcome = promise.finally(() => {
    tracked.settled = true;
  });
  return tracked;
}

function outcomeOf(client, sql) {
  return client.query(sql).then(
    ({ command, rows, rowCount }) =>
      command === 'SELECT' ? rows.map(({ id, qty }) => `${id}:${qty}`).join(' ') : rowCount,
    (error) => error.code ?? error.message,
  );
}
