// Queries over the synthetic tables, each with one right answer whatever the order of the stored rows.
import assert from 'node:assert/strict';
import { seededRandom } from '../seeded-random.js';
import { PLACEMENTS, VALUES } from './synthetic-tables.js';

const COLOCATED = ['by_k', 'with_k', 'with_id', 'with_sum', 'copied'];
const NUMBERS = ['id', 'k', 'k', 'k', 'k', 'g', 'd', 'f'];
const TEXTS = ['s', 'c'];

class QueryMaker {
  constructor(seed) {
    Object.assign(this, seededRandom(seed));
    this.aliasCount = 0;
    this.parameters = [];
  }

  oneOf(...makers) {
    return this.pick(makers)();
  }

  some(make, most) {
    return Array.from({ length: 1 + this.integer(most) }, make);
  }

  alias() {
    return `t${this.aliasCount++}`;
  }

  kind() {
    return this.chance(0.8) ? NUMBERS : TEXTS;
  }

  column(aliases, kind = this.kind()) {
    const name = `${this.pick(aliases)}.${this.pick(kind)}`;
    return name.endsWith('.k') && this.chance(0.1) ? `(${name} + 1)` : name;
  }

  value(kind) {
    if (this.chance(0.05)) return 'NULL';
    if (kind === TEXTS) return this.pick(VALUES.s) + this.pick(['', '', '::text', '::char(3)']);
    if (this.chance(0.15)) return `$${this.parameters.push(this.integer(5))}::int`;
    if (this.chance(0.05)) return `(SELECT ${this.pick(['min', 'max'])}(k) FROM ${this.table()})`;
    return `(${this.pick(VALUES[this.pick(['k', 'k', 'k', 'd'])])})${this.pick(['', '', '', '::float8', '::numeric', '::bigint'])}`;
  }

  table() {
    return this.pick(this.chance(0.6) ? COLOCATED : Object.keys(PLACEMENTS));
  }

  /** A table, or a subquery with the same columns. */
  source(depth) {
    if (depth === 0 || this.chance(0.8)) return this.table();
    const t = this.alias();
    const from = `FROM ${this.table()} ${t} WHERE ${this.condition([t], 0)}`;
    return this.oneOf(
      () => `(SELECT * ${from} ORDER BY ${this.column([t])} DESC, id LIMIT 6)`,
      () => `(SELECT DISTINCT ON (k) * ${from} ORDER BY k, id)`,
      () => `(SELECT min(id) id, k, count(*) g, max(s) s, min(c) c, sum(d) d, sum(f) f ${from} GROUP BY k)`,
      () => `(SELECT * ${from} UNION ALL SELECT * FROM ${this.table()} WHERE id < 3)`,
      () => `(SELECT id, k, rank() OVER (PARTITION BY ${this.column([t])} ORDER BY id) g, s, c, d, f ${from})`,
    );
  }

  equality(left, right) {
    if (this.chance(0.5)) return `${this.pick(left)}.k = ${this.pick(right)}.${this.pick(['k', 'k', 'id'])}`;
    const kind = this.kind();
    return `${this.column(left, kind)} = ${this.column(right, kind)}`;
  }

  correlated(aliases, depth, select) {
    const t = this.alias();
    const more = this.chance(0.4) ? ` AND ${this.condition([t], depth - 1)}` : '';
    return `SELECT ${select(t)} FROM ${this.source(depth - 1)} ${t} WHERE ${this.equality([t], aliases)}${more}`;
  }

  condition(aliases, depth) {
    const kind = this.kind();
    const column = this.column(aliases, kind);
    const not = this.pick(['', '', 'NOT ']);
    const plain = [
      () => `${column} = ${this.value(kind)}`,
      () => `${column} ${not}IN (${this.some(() => this.value(kind), 4).join(', ')})`,
      () => `${column} ${this.pick(['<', '>=', '<>'])} ${this.value(kind)}`,
      () => `${column} IS ${not}NULL`,
      () => `${this.pick(aliases)}.id < length(current_setting('timezone')) * 5`,
    ];
    if (depth === 0 || this.chance(0.4)) return this.oneOf(...plain);
    return this.oneOf(
      () =>
        `(${this.condition(aliases, depth - 1)} ${this.pick(['AND', 'AND', 'OR'])} ${this.condition(aliases, depth - 1)})`,
      () => `${not}EXISTS (${this.correlated(aliases, depth, () => '1')})`,
      () => `${column} ${not}IN (SELECT ${this.pick(kind)} FROM ${this.table()} WHERE id % 3 = 0)`,
      () => `${this.column(aliases, NUMBERS)} > (${this.correlated(aliases, depth, () => 'count(*)')})`,
    );
  }

  from() {
    const aliases = [this.alias()];
    let sql = `${this.source(1)} ${aliases[0]}`;
    for (let count = this.pick([0, 0, 1, 1, 1, 2]); count > 0; count--) {
      const t = this.alias();
      const type = this.pick(['', '', 'LEFT', 'LEFT', 'RIGHT', 'FULL']);
      const more = this.chance(0.3) ? ` AND ${this.condition([...aliases, t], 0)}` : '';
      sql +=
        type === 'LEFT' && this.chance(0.3)
          ? ` LEFT JOIN LATERAL (${this.correlated(aliases, 1, () => '*')} ORDER BY id LIMIT 2) ${t} ON true`
          : ` ${type} JOIN ${this.source(1)} ${t} ON ${this.equality(aliases, [t])}${more}`;
      aliases.push(t);
    }
    return { aliases, sql: `FROM ${sql}${this.chance(0.75) ? ` WHERE ${this.condition(aliases, 2)}` : ''}` };
  }

  aggregate(aliases) {
    const exact = `${this.pick(aliases)}.${this.pick(['id', 'k', 'g', 'd'])}`;
    const call = this.oneOf(
      () => 'count(*)',
      () => `${this.pick(['count', 'min', 'max'])}(${this.column(aliases)})`,
      () => `${this.pick(['sum', 'avg'])}(${this.pick(aliases)}.f)`,
      () => `${this.pick(['sum', 'avg', 'count', 'var_pop', 'stddev'])}(${this.pick(['', 'DISTINCT '])}${exact})`,
      () => `bool_or(${exact} > 3)`,
      () => `string_agg(${exact}::text, ',' ORDER BY ${exact})`,
    );
    return this.chance(0.15) ? `${call} FILTER (WHERE ${this.condition(aliases, 0)})` : call;
  }

  query() {
    const { aliases, sql } = this.from();
    const columns = () => [...new Set(this.some(() => this.column(aliases), 2))];
    const aggregates = () => this.some(() => this.aggregate(aliases), 3);
    const [items, head, tail] = this.oneOf(
      () => [columns(), '', ''],
      () => [[...columns(), `(${this.correlated(aliases, 1, (t) => `max(${t}.id)`)})`], '', ''],
      () => [columns(), 'DISTINCT ', ''],
      () => [aggregates(), '', ''],
      () => {
        const keys = columns();
        return [[...keys, ...aggregates()], '', ` GROUP BY ${keys.join(', ')}`];
      },
    );
    const body = `SELECT ${head}${items.join(', ')} ${sql}${tail}`;
    if (this.chance(0.4)) return { sql: body, isOrdered: false };
    const order = items.map((_, at) => `${at + 1}${this.pick(['', '', ' DESC', ' NULLS FIRST'])}`).join(', ');
    const limit = this.pick(['', ' LIMIT 3', ' LIMIT 4 OFFSET 2', ' FETCH FIRST 2 ROWS WITH TIES']);
    return { sql: `${body} ORDER BY ${order}${limit}`, isOrdered: true };
  }
}

async function outcome(client, { sql, isOrdered }, parameters) {
  try {
    const { rows } = await client.query(sql, parameters, { rowMode: 'array' });
    const lines = rows.map((row) => row.map((value) => (value === null ? 'NULL' : `"${value}"`)).join(' '));
    return isOrdered ? lines : lines.sort();
  } catch (error) {
    return `ERROR ${error.code} ${error.message}`;
  }
}

/** Asserts that the query of each seed gives the same rows, or the same error. Returns how many gave any rows. */
export async function compareRandomQueries(single, clients, firstSeed, count) {
  let answered = 0;
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const maker = new QueryMaker(seed);
    const query = maker.query();
    const expected = await outcome(single, query, maker.parameters);
    const actual = await outcome(clients[seed % clients.length], query, maker.parameters);
    assert.deepEqual(actual, expected, `seed ${seed}: ${query.sql} [${maker.parameters}]\n${actual}\n${expected}`);
    if (Array.isArray(expected) && expected.length > 0) answered++;
  }
  return answered;
}
