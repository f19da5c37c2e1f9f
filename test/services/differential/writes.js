// Writes whose effect does not depend on the order of the rows.
//
// PostgreSQL checks a unique key after each row of an UPDATE, and gridd after the last one, as the standard says. They
// agree as long as no row passes through another's key, so an UPDATE of many rows sets such a column only to a constant.
import { fill } from './expressions.js';
import { optional, spelled } from './markup.js';
import { Queries, scopeOf } from './queries.js';
import { FAMILIES, literal, quote, valueText } from './values.js';

const MAX_COPIED_ROWS = 6;
const BULK_ROWS = 2500;
const SHIFTED_IDS = 10;

/** Keeps computed values tame, and inside every column type of their family. */
const BOUNDS = {
  int: (sql) => `${sql} % 100`,
  decimal: (sql) => `round(${sql}, 2) % 100`,
  float: (sql) => `least(greatest(${sql}, -100), 100) + 0`,
  text: (sql) => `left(${sql}, 4)`,
};

/** A step has `manyRows` if several rows may each break another rule, so that any of those errors is right. */
export class Writes {
  constructor(random, schema, table) {
    this.random = random;
    this.schema = schema;
    this.table = table;
    this.queries = new Queries(random, random, schema);
    this.scope = scopeOf(table.name, table.columns);
  }

  any() {
    const step = this.random.weighted([
      [5, () => this.insert()],
      [2, () => this.#insertMany()],
      [3, () => this.#insertSelect()],
      [3, () => (this.table.hasKey ? this.#upsert() : this.insert())],
      [1, () => (this.table.hasKey ? this.#put() : this.insert())],
      [4, () => this.#updateOne()],
      [5, () => this.#updateMany()],
      [1, () => this.#shiftIds()],
      [3, () => this.#delete()],
    ])();
    return { ...step, sql: step.sql + (step.isPut ? '' : this.#returning()) };
  }

  /** One row, as literals or as parameters. */
  insert() {
    const { random, table } = this;
    const columns = table.columns.filter(({ name, notNull }) => name === 'id' || notNull || random.chance(90));
    const id = table.hasKey && random.chance(4) ? this.#oldId() : table.nextId++;
    const into = `INSERT INTO ${table.name} (${columns.map(({ name }) => name).join(', ')})`;
    if (random.chance(60)) return { sql: `${into} VALUES ${this.#row(columns, id)}` };
    const values = columns.map((column) => (column.name === 'id' ? String(id) : this.#valueText(column)));
    return { sql: `${into} VALUES (${values.map((_, index) => `$${index + 1}`).join(', ')})`, values };
  }

  /** Enough rows to fill several pages of results, chunks of storage and levels of an index. */
  bulkLoad() {
    const { table } = this;
    const scope = [97, 13].map((divisor) => ({ sql: `(k % ${divisor})`, family: 'int', tame: true }));
    const items = table.columns.slice(1).map((column) => (column.parent ? 'NULL' : this.#computed(column, scope)));
    const series = `generate_series(${table.nextId}, ${table.nextId + BULK_ROWS - 1}) AS s (k)`;
    table.nextId += BULK_ROWS;
    const sql = `INSERT INTO ${table.name} SELECT k, ${items.join(', ')} FROM ${series} ORDER BY k ON CONFLICT DO NOTHING`;
    return { sql, manyRows: true };
  }

  #insertMany() {
    const { table } = this;
    const rows = this.random.several(2, 4, () => this.#row(table.columns, table.nextId++));
    return { sql: `INSERT INTO ${table.name} VALUES ${rows.join(', ')}`, manyRows: true };
  }

  #insertSelect() {
    const { random, table, queries } = this;
    const source = random.pick(this.schema.tables);
    const scope = scopeOf('s', source.columns);
    const id = `${table.nextId} + row_number() OVER (ORDER BY s.id)`;
    const items = table.columns.slice(1).map((column) => this.#computed(column, scope));
    table.nextId += MAX_COPIED_ROWS + 1;
    const select = `SELECT ${[id, ...items].join(', ')} FROM ${source.name} AS s${queries.where(scope, 50)}`;
    return { sql: `INSERT INTO ${table.name} ${select} ORDER BY s.id LIMIT ${MAX_COPIED_ROWS}`, manyRows: true };
  }

  #upsert() {
    const { random, table, queries } = this;
    const rows = random.several(1, 3, () =>
      this.#row(table.columns, random.chance(60) ? this.#oldId() : table.nextId++),
    );
    const scope = [...this.scope, ...scopeOf('excluded', table.columns)];
    const action = random.chance(35)
      ? fill(random, '{|(id) }DO NOTHING')
      : `(id) DO UPDATE SET ${this.#assignments(scope, rows.length > 1)}${queries.where(scope, 25)}`;
    return { sql: `INSERT INTO ${table.name} VALUES ${rows.join(', ')} ON CONFLICT ${action}`, manyRows: true };
  }

  #put() {
    const { table } = this;
    const row = this.#row(table.columns, this.#oldId());
    const replacement = table.columns.slice(1).map(({ name }) => `${name} = excluded.${name}`);
    const onConflict = spelled(` ON CONFLICT (id) DO UPDATE SET ${replacement.join(', ')}`, '');
    return { sql: `${spelled('INSERT', 'PUT')} INTO ${table.name} VALUES ${row}${onConflict}`, isPut: true };
  }

  #updateOne() {
    const { random, table } = this;
    if (table.hasKey && random.chance(15)) {
      const id = random.chance(50) ? this.#oldId() : table.nextId++;
      return { sql: `UPDATE ${table.name} SET id = ${id} WHERE id = ${this.#oldId()}`, manyRows: true };
    }
    return { sql: `UPDATE ${table.name} SET ${this.#assignments(this.scope, false)} WHERE id = ${this.#oldId()}` };
  }

  #updateMany() {
    const { clause, scope } = this.#rowChoice('FROM');
    return { sql: `UPDATE ${this.table.name} SET ${this.#assignments(scope, true)}${clause}`, manyRows: true };
  }

  /** Moves the lowest ids past all others, which sets off the ON UPDATE actions. */
  #shiftIds() {
    const { table } = this;
    const sql = `UPDATE ${table.name} SET id = id + ${table.nextId} WHERE id <= ${this.random.int(1, SHIFTED_IDS)}`;
    table.nextId += SHIFTED_IDS + 1;
    return { sql, manyRows: true };
  }

  #delete() {
    const { random, table } = this;
    const clause = random.chance(60)
      ? ` WHERE id = ${this.#oldId()}`
      : this.#rowChoice('USING', `${table.name}.id % 3 = 0`).clause;
    return { sql: `DELETE FROM ${table.name}${clause}`, manyRows: true };
  }

  /** A WHERE clause, at times with a second table that matches each row once at most. */
  #rowChoice(joinWord, ...conditions) {
    const { random, table, queries } = this;
    const other = random.chance(25) ? random.pick(this.schema.tables) : undefined;
    const scope = other ? [...this.scope, ...scopeOf('o', other.columns)] : this.scope;
    const all = [
      ...conditions,
      ...(other ? [`o.id = ${table.name}.n`] : []),
      queries.expressions.tame('bool', scope, 2),
    ];
    return { clause: `${other ? ` ${joinWord} ${other.name} AS o` : ''} WHERE ${all.join(' AND ')}`, scope };
  }

  #assignments(scope, manyRows) {
    const assignments = this.random.sample(this.table.columns.slice(1), 1, 2).map((column) => {
      if (this.random.chance(8)) return `${column.name} = DEFAULT`;
      const constant = manyRows && column.inUniqueKey;
      return `${column.name} = ${constant ? this.#constant(column) : this.#computed(column, scope)}`;
    });
    return assignments.join(', ');
  }

  #returning() {
    const { random, queries } = this;
    if (!random.chance(35)) return '';
    const { simpleExpressions } = queries;
    const item = simpleExpressions.tame(simpleExpressions.family(this.scope), this.scope, 2);
    return optional(` RETURNING ${this.table.name}.*${optional(`, ${item}`)}`);
  }

  #oldId(table = this.table) {
    return this.random.int(1, Math.max(1, table.nextId - 1));
  }

  #valueText({ family, type, tame, notNull, parent }) {
    if (this.random.chance(notNull ? 2 : 15)) return null;
    if (parent) return this.random.chance(25) ? null : String(this.random.int(1, Math.min(8, parent.nextId)));
    return valueText(this.random, family, type, !tame);
  }

  #row(columns, id) {
    const { random } = this;
    const values = columns.map((column) => {
      if (column.name === 'id') return id;
      if (random.chance(column.notNull ? 1 : 5)) return 'DEFAULT';
      if (column.type === 'varchar(4)' && random.chance(4)) return random.pick(["'too long'", "'abcd   '"]);
      const text = this.#valueText(column);
      if (text === null) return 'NULL';
      return random.chance(60) ? literal(column.family, text, column.type) : quote(text);
    });
    return `(${values.join(', ')})`;
  }

  #constant({ family, type }) {
    return literal(family, this.random.pick(FAMILIES[family].tame), type);
  }

  #computed(column, scope) {
    if (column.family === 'interval' || this.random.chance(25)) return this.#constant(column);
    const sql = this.queries.expressions.tame(column.family, scope, 2);
    return BOUNDS[column.family]?.(sql) ?? sql;
  }
}
