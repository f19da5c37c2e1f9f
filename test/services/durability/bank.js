// The kill test's workload, with a record of what it was told, against which a restarted server is checked.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { rowsOf, runAll, scalarOf, statsOf } from '../../support/sql-checks.js';

const ACCOUNTS = 200;
const OPENING_BALANCE = 1000;
const GENERATION_ROWS = 60;
const REST_MS = 40;
const SIDES = ['east', 'west'];
/** Disk full, I/O error, deadlock. */
const REFUSALS = ['53100', '58030', '40P01'];

/** Resolves with whether the server committed the work. It rejects if the connection is lost, so that no one knows. */
async function attempt(client, statements) {
  try {
    await client.transaction(async (tx) => {
      for (const statement of statements)
        await (Array.isArray(statement) ? tx.query(...statement) : tx.query(statement));
    });
    return true;
  } catch (error) {
    if (!REFUSALS.includes(error.code)) throw error;
    await sleep(REST_MS);
    return false;
  }
}

function generationStatements(number) {
  return [
    `CREATE DISKSTORE store_${number}`,
    `CREATE TABLE generation_${number} (id INT PRIMARY KEY) PERSISTENT 'store_${number}' EVICTION BY LRUCOUNT 5`,
    `INSERT INTO generation_${number} SELECT generate_series(1, ${GENERATION_ROWS})`,
    `ALTER TABLE generation_${number} ADD number INT DEFAULT ${number}`,
    `CREATE INDEX by_number_${number} ON generation_${number} (number)`,
    `PUT INTO current_generation VALUES (1, ${number})`,
  ];
}

export class Bank {
  totals = { committed: 0, refused: 0, generations: 0 };
  #random;
  #balances = new Map(SIDES.map((side) => [side, new Array(ACCOUNTS).fill(OPENING_BALANCE)]));
  /** This round's transfers by id. `committed` is undefined where no answer came. */
  #transfers = new Map();
  #lastId = 0;
  #generation = 0;
  #lastTick = 0;

  constructor(random) {
    this.#random = random;
  }

  async create(client) {
    await runAll(client, 'CREATE DISKSTORE east TIMEINTERVAL 20', "CREATE DISKSTORE west 'elsewhere'");
    for (const side of SIDES) {
      const clauses = `PERSISTENT '${side}' ${side === 'west' ? 'EVICTION BY LRUCOUNT 20' : 'PARTITION BY PRIMARY KEY'}`;
      await runAll(
        client,
        `CREATE TABLE ${side}_accounts (id INT PRIMARY KEY, balance INT NOT NULL) ${clauses}`,
        `CREATE INDEX ON ${side}_accounts (balance)`,
        `INSERT INTO ${side}_accounts SELECT generate_series(0, ${ACCOUNTS - 1}), ${OPENING_BALANCE}`,
        `CREATE TABLE ${side}_ledger (id INT PRIMARY KEY, memo TEXT) ${clauses}`,
      );
    }
    await runAll(
      client,
      "CREATE TABLE ticks (n INT PRIMARY KEY) PERSISTENT 'east' ASYNCHRONOUS EVICTION BY LRUCOUNT 10",
      "CREATE TABLE scratch (n INT PRIMARY KEY, memo TEXT) EVICTION BY LRUCOUNT 3 EVICTACTION OVERFLOW 'west'",
      'CREATE TABLE current_generation (id INT PRIMARY KEY, number INT) PERSISTENT',
      ...generationStatements(0),
    );
  }

  /** Each of these repeats its step on a connection of its own, until that is lost. */
  get workers() {
    const steps = [...new Array(4).fill(this.#transfer), this.#nextGeneration, this.#alterBusyTable, this.#tick];
    return steps.map((step) => async (client) => {
      for (;;) await step.call(this, client);
    });
  }

  /** Checks all that the server holds, and starts the next round from there. */
  async audit(client) {
    await this.#auditTransfers(client);
    await this.#auditGeneration(client);
    // ASYNCHRONOUS commits may be lost, but only the last of them.
    const [[count, last]] = await rowsOf(client, 'SELECT count(*), coalesce(max(n), 0) FROM ticks');
    assert.equal(count, last);
    assert.ok(last <= this.#lastTick + 1);
    assert.equal(await scalarOf(client, 'SELECT count(*) FROM scratch'), 0);
    await runAll(client, 'DELETE FROM east_ledger', 'DELETE FROM west_ledger', 'TRUNCATE ticks');
    this.#transfers.clear();
    this.#lastTick = 0;
  }

  async #transfer(client) {
    const random = this.#random;
    const id = ++this.#lastId;
    const sides = random.chance(0.8) ? SIDES : new Array(2).fill(random.pick(SIDES));
    const amount = random.integer(200) - 100;
    const moves = sides.map((side, i) => ({ side, account: random.integer(ACCOUNTS), amount: i ? amount : -amount }));
    const transfer = { moves, ledgers: [...new Set(sides)], memo: 'm'.repeat(random.pick([1, 30, 300, 9000])) };
    this.#transfers.set(id, transfer);
    transfer.committed = await attempt(client, [
      ...moves.map((move) => [
        `UPDATE ${move.side}_accounts SET balance = balance + ? WHERE id = ?`,
        [move.amount, move.account],
      ]),
      ...transfer.ledgers.map((side) => [`INSERT INTO ${side}_ledger (id, memo) VALUES (?, ?)`, [id, transfer.memo]]),
    ]);
    this.totals[transfer.committed ? 'committed' : 'refused']++;
  }

  async #nextGeneration(client) {
    const old = this.#generation;
    const drops = [`DROP TABLE generation_${old}`, `DROP DISKSTORE store_${old}`];
    if (!(await attempt(client, [...generationStatements(old + 1), ...drops]))) return;
    this.#generation++;
    this.totals.generations++;
  }

  async #alterBusyTable(client) {
    const statement = this.#random.pick([
      'CREATE INDEX IF NOT EXISTS by_memo ON west_ledger (memo)',
      'DROP INDEX IF EXISTS by_memo',
      'ALTER TABLE west_accounts ADD COLUMN IF NOT EXISTS extra INT DEFAULT 7',
      'ALTER TABLE west_accounts DROP COLUMN IF EXISTS extra',
    ]);
    await attempt(client, [statement]);
    await sleep(this.#random.integer(10 * REST_MS));
  }

  async #tick(client) {
    if (await attempt(client, [['INSERT INTO ticks VALUES (?)', [this.#lastTick + 1]]])) this.#lastTick++;
    await attempt(client, [["PUT INTO scratch VALUES (?, repeat('s', 500))", [this.#random.integer(100)]]]);
    await sleep(this.#random.integer(REST_MS));
  }

  async #auditTransfers(client) {
    const ledgers = new Map();
    for (const side of SIDES) ledgers.set(side, new Map(await rowsOf(client, `SELECT id, memo FROM ${side}_ledger`)));
    for (const [id, { moves, ledgers: sides, memo, committed }] of this.#transfers) {
      const isThere = committed ?? ledgers.get(sides[0]).has(id);
      for (const side of sides) {
        assert.equal(ledgers.get(side).get(id), isThere ? memo : undefined, `transfer ${id} in ${side}: ${committed}`);
        ledgers.get(side).delete(id);
      }
      if (isThere) for (const { side, account, amount } of moves) this.#balances.get(side)[account] += amount;
    }
    for (const [side, balances] of this.#balances) {
      assert.deepEqual([...ledgers.get(side).keys()], []);
      assert.deepEqual((await rowsOf(client, `SELECT balance FROM ${side}_accounts ORDER BY id`)).flat(), balances);
      const byIndex = await scalarOf(client, `SELECT count(*) FROM ${side}_accounts WHERE balance = ?`, [balances[0]]);
      assert.equal(byIndex, balances.filter((balance) => balance === balances[0]).length);
      assert.equal((await statsOf(client, `${side}_accounts`)).row_count, ACCOUNTS);
    }
  }

  async #auditGeneration(client) {
    const number = await scalarOf(client, 'SELECT number FROM current_generation');
    assert.ok([0, 1].includes(number - this.#generation), `generation ${number} after ${this.#generation}`);
    this.#generation = number;
    for (const [sql, expected] of [
      ["SELECT table_name FROM sys.table_stats WHERE table_name LIKE 'generation%'", `generation_${number}`],
      ["SELECT name FROM sys.diskstores WHERE name LIKE 'store%'", `store_${number}`],
      ["SELECT indexname FROM pg_indexes WHERE indexname LIKE 'by_number%'", `by_number_${number}`],
      [`SELECT count(*) FROM generation_${number} WHERE number = ${number}`, GENERATION_ROWS],
    ]) {
      assert.deepEqual(await rowsOf(client, sql), [[expected]], sql);
    }
  }
}
