import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';

/** The rows of a statement, as arrays. */
export async function rowsOf(client, sql, values) {
  return (await client.query(sql, values, { rowMode: 'array' })).rows;
}

export async function scalarOf(client, sql, values) {
  return (await rowsOf(client, sql, values))[0][0];
}

export async function statsOf(client, table) {
  return (await client.query('SELECT * FROM sys.table_stats WHERE table_name = ?', [table])).rows[0];
}

/** Runs statements in order. */
export async function runAll(client, ...statements) {
  for (const sql of statements) await client.query(sql);
}

/**
 * Starts a statement that must wait for a lock, and returns `{ result }`, the promise of its outcome.
 * `bystander` is an idle connection, whose round trips show that the server has had its chance to answer.
 */
export async function startBlocked(client, sql, bystander) {
  let isSettled = false;
  const result = client.query(sql);
  const settle = () => {
    isSettled = true;
  };
  result.then(settle, settle);
  for (let trip = 0; trip < 5; trip++) {
    await setImmediate();
    await bystander.query('SELECT 1');
  }
  assert.equal(isSettled, false, `expected a wait: ${sql}`);
  return { result };
}
