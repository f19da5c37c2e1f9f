// Random tables and changes to them. A step's `apply` records a change here once PostgreSQL has accepted it.
import { Expressions, fill } from './expressions.js';
import { spelled } from './markup.js';
import { Queries } from './queries.js';
import { FAMILIES, quote, valueText } from './values.js';

const COLUMN_FAMILIES = ['int', 'int', 'text', 'text', 'decimal', 'float', ...Object.keys(FAMILIES)];
const ACTIONS = '{NO ACTION|RESTRICT|CASCADE|CASCADE|SET NULL|SET DEFAULT}';
const DISTRIBUTIONS = [
  '',
  ' REPLICATE',
  ' PARTITION BY COLUMN ({id|n}) BUCKETS 7 REDUNDANCY 1',
  ' PARTITION BY RANGE (id) (VALUES BETWEEN 0 AND 9, VALUES BETWEEN 9 AND 50) REDUNDANCY 1',
];
const EVICTION = ' EVICTION BY LRUCOUNT {1|3|10} EVICTACTION OVERFLOW';

/**
 * Every table has `id`, which the writes keep unique even without a key, and `n`, a small integer.
 * A table has one foreign key at most: with two paths between tables, the order of their actions would matter.
 */
export class Schema {
  tables = [];
  views = [];
  /** Set once a table is too long to be joined with itself at random. */
  isLarge = false;
  #nameCount = 0;

  constructor(random) {
    this.random = random;
    this.expressions = new Expressions(random, random, { allowed: false });
  }

  get relations() {
    return this.isLarge ? this.tables : [...this.tables, ...this.tables, ...this.views];
  }

  createTable() {
    const { random } = this;
    const table = { name: this.#name('t'), hasId: true, hasKey: random.chance(80), nextId: 1, constraints: [] };
    const id = { name: 'id', family: 'int', type: random.pick(['integer', 'integer', 'bigint']), tame: true };
    const n = { name: 'n', family: 'int', type: 'integer', tame: true };
    const others = random.several(2, 6, () => this.#column());
    table.columns = [id, n, ...others];
    const key = table.hasKey ? ` CONSTRAINT ${table.name}_key PRIMARY KEY` : '';
    const parts = [`id ${id.type}${key}`, 'n integer', ...others.map((column) => this.#definition(column))];
    const parent = random.pick([...this.tables, ...this.tables, table]);
    table.isPersistent = random.chance(35);
    if (parent.hasKey && random.chance(60)) {
      // A table that survives a restart may not refer to one that does not.
      table.isPersistent &&= parent.isPersistent;
      table.columns.push({ name: this.#name('r'), family: 'int', type: 'integer', tame: true, parent });
      const reference = `REFERENCES ${parent.name} (id) ON DELETE ${ACTIONS} ON UPDATE ${ACTIONS}`;
      parts.push(fill(random, `${table.columns.at(-1).name} integer{| DEFAULT 1} ${reference}`));
    }
    if (random.chance(35)) parts.push(this.#constraint(table));
    const storage = (random.chance(50) ? EVICTION : '') + (table.isPersistent ? ' PERSISTENT' : '');
    const clauses = spelled('', fill(random, random.pick(DISTRIBUTIONS) + storage));
    return { sql: `CREATE TABLE ${table.name} (${parts.join(', ')})${clauses}`, apply: () => this.tables.push(table) };
  }

  createIndex(table) {
    const { random } = this;
    const unique = random.chance(12);
    const keys = this.#keyColumns(table, unique).map(({ name }) => name + random.pick(['', '', ' DESC']));
    table.lastIndex = this.#name('i');
    return { sql: `CREATE ${unique ? 'UNIQUE ' : ''}INDEX ${table.lastIndex} ON ${table.name} (${keys.join(', ')})` };
  }

  createView() {
    const { sql, columns } = new Queries(this.random, this.random, { relations: this.tables }).statement();
    const view = { name: this.#name('v'), columns };
    return { sql: `CREATE VIEW ${view.name} AS ${sql}`, apply: () => this.views.push(view) };
  }

  /** A change to a table that may have rows, indexes and views. */
  alteration(table) {
    const { random } = this;
    const alter = (change, apply) => ({ sql: `ALTER TABLE ${table.name} ${change}`, apply, manyRows: true });
    const victim = random.pick(table.columns.slice(2));
    const changes = [
      () => {
        const column = this.#column();
        return alter(`ADD COLUMN ${this.#definition(column)}`, () => table.columns.push(column));
      },
      () => alter(`ADD ${this.#constraint(table)}`),
      () => alter(`DROP CONSTRAINT ${table.constraints.pop() ?? 'missing'}`),
      () => this.createIndex(table),
      () => ({ sql: `DROP INDEX ${table.lastIndex ?? 'missing'}` }),
      () => {
        const constraint = `CONSTRAINT ${table.name}_key`;
        const change = table.hasKey ? `DROP ${constraint}` : `ADD ${constraint} PRIMARY KEY (id)`;
        return alter(change, () => Object.assign(table, { hasKey: !table.hasKey }));
      },
    ];
    if (victim) {
      const name = this.#name('x');
      const type = random.pick(FAMILIES[victim.family].columnTypes);
      changes.push(
        () => alter(`ALTER COLUMN ${victim.name} TYPE ${type}`, () => Object.assign(victim, { type })),
        () => alter(fill(random, `ALTER COLUMN ${victim.name} {SET NOT NULL|DROP NOT NULL|DROP DEFAULT}`)),
        () => alter(`DROP COLUMN ${victim.name}`, () => table.columns.splice(table.columns.indexOf(victim), 1)),
        () => alter(`RENAME COLUMN ${victim.name} TO ${name}`, () => Object.assign(victim, { name })),
      );
    }
    return random.pick(changes)();
  }

  #name(prefix) {
    return `${prefix}${this.#nameCount++}`;
  }

  #column() {
    const { random } = this;
    const family = random.pick(COLUMN_FAMILIES);
    const type = random.pick(FAMILIES[family].columnTypes);
    return { name: this.#name('x'), family, type, tame: random.chance(70), notNull: random.chance(12) };
  }

  #definition({ name, family, type, notNull }) {
    const fallback = this.random.chance(30) ? ` DEFAULT ${quote(valueText(this.random, family, type, false))}` : '';
    return `${name} ${type}${fallback}${notNull ? ' NOT NULL' : ''}`;
  }

  #constraint(table) {
    const name = this.#name('k');
    table.constraints.push(name);
    if (this.random.chance(50)) {
      return `CONSTRAINT ${name} UNIQUE (${this.#keyColumns(table, true).map((column) => column.name)})`;
    }
    const scope = table.columns.map(({ name, family, tame }) => ({ sql: name, family, tame }));
    return `CONSTRAINT ${name} CHECK (id % 4 > 0 OR ${this.expressions.tame('bool', scope, 1)})`;
  }

  #keyColumns(table, unique) {
    const candidates = table.columns.filter(({ family }) => family !== 'json');
    const columns = this.random.sample(candidates, unique ? 2 : 1, 3);
    if (unique) for (const column of columns) column.inUniqueKey = true;
    return columns;
  }
}
