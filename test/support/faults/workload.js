import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../eventually.js';
import { rowsOf, runAll } from '../sql-checks.js';
import { checkHistory } from './check-history.js';
import { History } from './history.js';

const OPENING = new Array(40).fill(1000);
const LISTS = 9;
/** A list is a row. Each of `lists` has a bucket to itself, so together they need every primary. */
const KEYS = [...Array.from({ length: LISTS }, (_, id) => `lists/${id}`), 'replicated_lists/0'];
const SETTINGS = { statement_timeout: '15s' };
/** The clients leave the members time to answer each other on a small machine. */
const THINK_MS = 20;
const RECONNECT_MS = 250;

const itemsOf = (text) => text.split(' ').slice(1).map(Number);

/** Transfers, appends and reads by clients of every member, recorded in a history. */
export class Workload {
  history = new History();
  #random;
  #loops = [];
  #isStopping = false;
  #lastValue = 0;

  constructor(random) {
    this.#random = random;
  }

  /** `listClauses` says how the lists are stored; by default in memory only. */
  async create(client, listClauses = '') {
    const ranges = Array.from({ length: LISTS }, (_, id) => `VALUES BETWEEN ${id} AND ${id + 1}`);
    const spread = 'PARTITION BY PRIMARY KEY BUCKETS 12 REDUNDANCY 1 PERSISTENT';
    await runAll(
      client,
      'DROP TABLE IF EXISTS accounts, ledger, lists, replicated_lists',
      `CREATE TABLE accounts (id INT PRIMARY KEY, balance INT NOT NULL) ${spread}`,
      `CREATE TABLE ledger (id INT PRIMARY KEY) ${spread}`,
      `CREATE TABLE lists (id INT PRIMARY KEY, items TEXT)
         PARTITION BY RANGE (id) (${ranges}) BUCKETS ${LISTS} REDUNDANCY 1 ${listClauses}`,
      `CREATE TABLE replicated_lists (id INT PRIMARY KEY, items TEXT) REPLICATE ${listClauses}`,
      `INSERT INTO accounts SELECT generate_series(0, ${OPENING.length - 1}), ${OPENING[0]}`,
      `INSERT INTO lists SELECT generate_series(0, ${LISTS - 1}), ''`,
      "INSERT INTO replicated_lists VALUES (0, '')",
    );
  }

  /** Starts clients that keep to this member, whatever becomes of it; or that start there, route and fail over. */
  addClients(member, isRouted = false) {
    const anyKey = () => this.#random.pick(KEYS);
    const steps = [
      (session) => this.#transfer(session),
      (session) => this.#append(session, anyKey()),
      (session) => (this.#random.chance(0.3) ? this.#audit(session) : this.#read(session, anyKey())),
    ];
    this.#loops.push(...steps.map((step) => this.#repeat(member, isRouted, step)));
  }

  /** Opens connections now, and gives what later reads every list at once, so that no read waits behind another. */
  async prepareReads(member) {
    const sessions = await Promise.all(KEYS.map(() => openSession(member)));
    const read = (session, index) => this.#read(session, KEYS[index]).then(() => session.client.close());
    return () => Promise.all(sessions.map(read));
  }

  /** Opens a connection now, and gives what resolves once a transfer and an append to every list have committed. */
  async prepareWrites(member) {
    const session = await openSession(member);
    const writes = [...KEYS.map((key) => () => this.#append(session, key)), () => this.#transfer(session)];
    return async () => {
      for (const write of writes) {
        await eventually(async () => {
          const { outcome, error } = await write();
          assert.equal(outcome, 'ok', `writes through ${member.name} did not resume: ${error}`);
        });
      }
      await session.client.close();
    };
  }

  async stop() {
    this.#isStopping = true;
    await Promise.all(this.#loops);
  }

  /** What is wrong with the history, given what this client finds now. */
  async check(client) {
    const lists = new Map();
    for (const table of ['lists', 'replicated_lists']) {
      for (const [id, items] of await rowsOf(client, `SELECT * FROM ${table}`))
        lists.set(`${table}/${id}`, itemsOf(items));
    }
    const ledger = (await rowsOf(client, 'SELECT id FROM ledger')).flat();
    const balances = (await rowsOf(client, 'SELECT balance FROM accounts ORDER BY id')).flat();
    return checkHistory(this.history.operations, OPENING, { lists, ledger, balances });
  }

  async #repeat(member, isRouted, step) {
    while (!this.#isStopping) {
      const session = await openSession(member, isRouted).catch(() => null);
      while (session !== null && !this.#isStopping && !/^(08|57P01)/.test((await step(session)).error)) {
        await sleep(this.#random.integer(2 * THINK_MS));
      }
      await session?.client.close();
      await sleep(RECONNECT_MS);
    }
  }

  #append({ client, via }, key) {
    const [table, id] = key.split('/');
    return this.history.record({ kind: 'append', via, key, value: ++this.#lastValue }, async ({ value }) => {
      const sql = `UPDATE ${table} SET items = items || ? WHERE id = ?`;
      assert.equal((await client.query(sql, [` ${value}`, Number(id)])).rowCount, 1);
    });
  }

  #read({ client, via }, key) {
    const [table, id] = key.split('/');
    return this.history.record({ kind: 'read', via, key }, async (operation) => {
      const rows = await rowsOf(client, `SELECT items FROM ${table} WHERE id = ?`, [Number(id)]);
      assert.equal(rows.length, 1);
      operation.items = itemsOf(rows[0][0]);
    });
  }

  #audit({ client, via }) {
    return this.history.record({ kind: 'audit', via }, async (operation) => {
      operation.balances = (await rowsOf(client, 'SELECT balance FROM accounts')).flat();
    });
  }

  #transfer({ client, via }) {
    const [from, to, amount] = [OPENING.length, OPENING.length, 100].map(this.#random.integer);
    const fields = { kind: 'transfer', via, id: ++this.#lastValue, from, to, amount: amount + 1, isUncommitted: true };
    const isolation = this.#random.chance(0.25) ? 'repeatable read' : 'read committed';
    return this.history.record(fields, (operation) =>
      client.transaction(
        async (tx) => {
          await tx.query('UPDATE accounts SET balance = balance - ? WHERE id = ?', [operation.amount, from]);
          await tx.query('UPDATE accounts SET balance = balance + ? WHERE id = ?', [operation.amount, to]);
          await tx.query('INSERT INTO ledger VALUES (?)', [operation.id]);
          operation.isUncommitted = false;
        },
        { isolation },
      ),
    );
  }
}

async function openSession(member, isRouted = false) {
  const client = await member.connect({ settings: SETTINGS, routing: isRouted, reconnect: isRouted });
  return { client, via: isRouted ? 'routing' : member.name };
}
