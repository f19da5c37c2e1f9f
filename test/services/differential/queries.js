// Queries whose rows SQL defines. Each method returns { sql, columns }, where the columns are named c0, c1, …
import { aggregateCall, direction, hasMinAndMax, windowCall } from './aggregates.js';
import { Expressions, fill } from './expressions.js';
import { optional } from './markup.js';

const MAX_NESTING = 2;

export function scopeOf(alias, columns) {
  return columns.map(({ name, family, tame }) => ({ sql: `${alias}.${name}`, family, tame }));
}

function outputs(items) {
  return items.map(({ family, tame }, index) => ({ name: `c${index}`, family, tame }));
}

function selectList(items) {
  return items.map(({ sql }, index) => `${sql} AS c${index}`).join(', ');
}

export class Queries {
  #nesting = 0;
  #aliasCount = 0;

  /** `relations` are the tables and views. If one `isLarge`, there are no joins and no subqueries. */
  constructor(random, data, { relations, isLarge = false }) {
    this.isLarge = isLarge;
    this.random = random;
    this.relations = relations;
    this.expressions = new Expressions(random, data, this);
    /** The same, for places that allow no subquery. */
    this.simpleExpressions = new Expressions(random, data, { allowed: false });
  }

  get allowed() {
    return this.#nesting < MAX_NESTING && !this.isLarge;
  }

  /** A whole statement. `ordered` says that the order of its rows is defined. */
  statement() {
    const { random } = this;
    const { prefix, relations } = random.chance(15) ? this.#commonTable() : { prefix: '', relations: this.relations };
    this.relations = relations;
    const query = this.#body([]);
    const ordered = random.chance(50);
    return { ...query, ordered, sql: prefix + query.sql + (ordered ? this.#orderBy(query.columns, 50) : '') };
  }

  /** A subquery with one row at most. */
  scalar(family, outer) {
    return this.#nested(() => {
      const from = this.#source(outer);
      const where = this.#correlation(from.scope, outer);
      if (family === 'int' && this.random.chance(50)) return `(SELECT count(*) FROM ${from.sql}${where})`;
      const value = this.simpleExpressions.tame(family, from.scope, 0);
      if (hasMinAndMax(family) && this.random.chance(50)) {
        return `(SELECT ${this.random.pick(['min', 'max'])}(${value}) FROM ${from.sql}${where})`;
      }
      return `(SELECT ${value} FROM ${from.sql}${where} ORDER BY 1${direction(this.random)} LIMIT 1)`;
    });
  }

  /** EXISTS, IN, ANY or ALL. */
  predicate(outer) {
    const { random, simpleExpressions } = this;
    return this.#nested(() => {
      if (random.chance(20)) return this.#testOfAnyQuery(outer);
      const from = random.chance(85) ? this.#source(outer) : this.#from(outer, 2);
      const rest = `FROM ${from.sql}${this.#correlation(from.scope, outer)}`;
      if (random.chance(35)) return fill(random, '({|NOT }EXISTS ({query}))', () => `SELECT 1 ${rest}`);
      const families = random.several(1, random.chance(20) ? 2 : 1, () => simpleExpressions.family(from.scope));
      const left = families.map((family) => simpleExpressions.any(simpleExpressions.comparable(family), outer, 0));
      const right = families.map((family) => simpleExpressions.any(family, from.scope, 1));
      const operator = fill(random, random.chance(60) ? '{|NOT }IN' : '{=|<>|<|>=} {ANY|ALL}');
      return `((${left.join(', ')}) ${operator} (SELECT ${right.join(', ')} ${rest}))`;
    });
  }

  /** A WHERE clause or nothing. */
  where(scope, percent = 70) {
    if (!this.random.chance(percent)) return '';
    const condition = () => this.expressions.tame('bool', scope, this.random.int(1, 2));
    return optional(` WHERE ${condition()}${this.random.chance(20) ? optional(` AND ${condition()}`) : ''}`);
  }

  /** A subquery with groups, windows, limits or set operations, which a planner must not take for a plain join. */
  #testOfAnyQuery(outer) {
    const { random, simpleExpressions } = this;
    const { sql, columns } = this.#body(outer);
    const query = sql + (random.chance(25) ? this.#orderBy(columns, 100) : '');
    const left = columns.map(({ family }) => simpleExpressions.any(family, outer, 0));
    const test = random.pick(['EXISTS', 'NOT EXISTS', `(${left.join(', ')}) IN`, `(${left.join(', ')}) NOT IN`]);
    return `(${test} (${query}))`;
  }

  #nested(make) {
    this.#nesting++;
    const made = make();
    this.#nesting--;
    return made;
  }

  #alias() {
    return `a${this.#aliasCount++}`;
  }

  #body(outer) {
    return this.random.weighted([
      [5, () => this.#plain(outer)],
      [3, () => this.#grouped(outer)],
      [2, () => this.#windowed(outer)],
      [2, () => this.#setOperation(outer)],
      [1, () => this.#topRows(outer)],
    ])();
  }

  /** Orders by every column, so that rows which tie are equal and a limit may cut anywhere. */
  #orderBy(columns, limitPercent) {
    const { random } = this;
    const keys = random.sample(columns, columns.length, columns.length).map((column) => {
      return (random.chance(50) ? column.name : columns.indexOf(column) + 1) + direction(random);
    });
    const limits = [' LIMIT {0|1|3|10}{|| OFFSET 2}', '{| OFFSET 1 ROW} FETCH FIRST {|2 |5 }ROWS ONLY'];
    return ` ORDER BY ${keys.join(', ')}${random.chance(limitPercent) ? optional(fill(random, random.pick(limits))) : ''}`;
  }

  #item(scope, family = this.expressions.family(scope)) {
    const columns = scope.filter((column) => column.family === family);
    if (columns.length > 0 && this.random.chance(55)) return this.random.pick(columns);
    return { sql: this.expressions.tame(family, scope, this.random.int(1, 2)), family, tame: false };
  }

  #plain(outer, families) {
    const { random } = this;
    const from = this.allowed && random.chance(15) ? this.#commaJoin(outer) : this.#from(outer);
    const scope = [...from.scope, ...outer];
    const items = families?.map((family) => this.#item(scope, family)) ?? random.several(1, 4, () => this.#item(scope));
    const distinct = random.chance(15) ? optional('DISTINCT ') : '';
    return {
      sql: `SELECT ${distinct}${selectList(items)} FROM ${from.sql}${from.where ?? this.where(scope)}`,
      columns: outputs(items),
    };
  }

  /** The first rows of a table, or of each of its groups, in an order that an index may give. */
  #topRows(outer) {
    const { random } = this;
    const from = this.#table(random.pick(this.relations.filter(({ hasId }) => hasId)));
    const sortable = from.scope.filter(({ family }) => family !== 'json');
    const keys = random.sample(sortable, 1, 2).map(({ sql }) => sql);
    const withTies = random.chance(25);
    const order = [...keys, ...(withTies ? [] : from.rowKeys)].map((key) => key + direction(random)).join(', ');
    const items = random.sample(sortable, 1, 3);
    const rest = `${selectList(items)} FROM ${from.sql}${this.where([...from.scope, ...outer], 50)} ORDER BY ${order}`;
    const limit = `FETCH FIRST ${random.int(1, 6)} ROWS ${withTies ? 'WITH TIES' : 'ONLY'}`;
    const sql = !withTies && random.chance(30) ? `SELECT DISTINCT ON (${keys[0]}) ${rest}` : `SELECT ${rest} ${limit}`;
    return { sql: `SELECT * FROM (${sql}) AS ${this.#alias()}`, columns: outputs(items) };
  }

  #grouped(outer) {
    const { random, simpleExpressions } = this;
    const from = this.#from(outer);
    const sortable = from.scope.filter(({ family }) => family !== 'json');
    const keys = random.sample(sortable, 0, 2).map((key) => {
      if (key.family === 'int' && key.tame && random.chance(30)) return { ...key, sql: `(${key.sql} % 3)` };
      return key;
    });
    const aggregates = random.several(1, 3, () => aggregateCall(simpleExpressions, from.scope));
    const groupScope = [...keys, ...aggregates];
    const items = random.sample(groupScope, 1, 4);
    if (keys.length === 0) items.push(aggregates[0]);
    const keyColumns = keys.filter((key) => sortable.includes(key));
    if (random.chance(20)) items.push(this.#item([...keyColumns, ...outer]));
    if (random.chance(10)) items.push(windowCall(simpleExpressions, groupScope));
    const groupBy = keys.length > 0 ? ` GROUP BY ${keys.map(({ sql }) => sql).join(', ')}` : '';
    const having = random.chance(30) ? optional(` HAVING ${simpleExpressions.tame('bool', groupScope, 1)}`) : '';
    const where = this.where([...from.scope, ...outer], 50);
    return { sql: `SELECT ${selectList(items)} FROM ${from.sql}${where}${groupBy}${having}`, columns: outputs(items) };
  }

  #windowed(outer) {
    const { random, simpleExpressions } = this;
    const from = this.#from(outer, random.int(1, 2));
    const calls = random.several(1, 2, () => windowCall(simpleExpressions, from.scope, from.rowKeys));
    const items = [this.#item(from.scope), ...calls];
    return {
      sql: `SELECT ${selectList(items)} FROM ${from.sql}${this.where(from.scope, 30)}`,
      columns: outputs(items),
    };
  }

  #setOperation(outer) {
    const { random, expressions } = this;
    const first = this.#nested(() => this.#plain(outer));
    const families = first.columns.map(({ family }) => family);
    const operand = () => {
      const mixed = families.map((family) => (family === 'decimal' && random.chance(30) ? 'int' : family));
      const sql = random.chance(15)
        ? `VALUES (${mixed.map((family) => expressions.literal(family)).join(', ')})`
        : this.#nested(() => this.#plain(outer, mixed)).sql;
      return optional(`${fill(random, ' {UNION|UNION|INTERSECT|EXCEPT}{| ALL} ')}${sql}`);
    };
    const columns = first.columns.map((column) => ({ ...column, tame: false }));
    return { sql: first.sql + random.several(1, 2, operand).join(''), columns };
  }

  #commonTable() {
    const { random } = this;
    const query = random.chance(35) ? this.#recursion() : this.#nested(() => this.#body([]));
    const relation = { name: 'w', columns: query.columns };
    const form = query.recursive ? 'RECURSIVE w (c0, c1) AS' : 'w AS{||| MATERIALIZED| NOT MATERIALIZED}';
    return { prefix: `WITH ${fill(random, form)} (${query.sql}) `, relations: [...this.relations, relation, relation] };
  }

  /** Counts up for a few rounds, or follows a column's values as ids until no new row turns up. */
  #recursion() {
    const { random } = this;
    const table = this.#table(random.pick(this.relations.filter(({ hasId }) => hasId)));
    const link = random.pick(table.scope.filter(({ family, tame }) => family === 'int' && tame)).sql;
    const start = `SELECT ${link}::bigint, 0 FROM ${table.sql} WHERE ${table.rowKeys[0]} < 6`;
    const step = random.pick([
      'UNION ALL SELECT c0 + c1, c1 + 1 FROM w WHERE c1 < 3',
      `UNION SELECT ${link}::bigint, 1 FROM w JOIN ${table.sql} ON ${table.rowKeys[0]} = w.c0`,
    ]);
    const columns = outputs([0, 1].map(() => ({ family: 'int', tame: true })));
    return { sql: `${start} ${step}`, columns, recursive: true };
  }

  #correlation(inner, outer) {
    const equality = this.random.chance(65) && this.#equality(inner, outer);
    if (!equality) return this.where([...inner, ...outer], 60);
    const more = this.random.chance(40) ? this.expressions.tame('bool', [...inner, ...outer], 1) : undefined;
    return optional(` WHERE ${equality}${more ? optional(` AND ${more}`) : ''}`);
  }

  /** Equates a column of each side, if two can be compared. */
  #equality(left, right) {
    const pairs = left.flatMap((a) => {
      const family = this.expressions.comparable(a.family);
      return right.filter((b) => b.family === family && family !== 'json').map((b) => `${a.sql} = ${b.sql}`);
    });
    return pairs.length > 0 ? this.random.pick(pairs) : undefined;
  }

  /** Returns { sql, scope, rowKeys }. */
  #from(outer, sourceCount = this.random.pick(this.#nesting === 0 ? [1, 1, 1, 2, 2, 3] : [1, 1, 2])) {
    if (sourceCount === 1 || this.isLarge) return this.#source(outer);
    const { random } = this;
    if (sourceCount === 2 && random.chance(12)) return this.#joinByName();
    const leftCount = random.int(1, sourceCount - 1);
    const left = this.#from(outer, leftCount);
    const isLateral = this.allowed && random.chance(10);
    const right = isLateral
      ? this.#derived([...left.scope, ...outer], 'LATERAL ')
      : this.#from(outer, sourceCount - leftCount);
    const scope = [...left.scope, ...right.scope];
    const rowKeys = left.rowKeys && right.rowKeys && [...left.rowKeys, ...right.rowKeys];
    if (sourceCount === 2 && random.chance(10)) return { sql: `(${left.sql} CROSS JOIN ${right.sql})`, scope, rowKeys };
    // PostgreSQL runs a full join only on an equality that it can hash. That rules out mixed types of date,
    // and a derived table's column, which may turn out to be a constant.
    const isFull = rowKeys !== undefined && random.chance(25);
    const candidates = left.scope.filter(({ family }) => !isFull || (family !== 'date' && family !== 'timestamp'));
    const equality = (isFull || sourceCount > 2 || random.chance(85)) && this.#equality(candidates, right.scope);
    const kinds = isFull && equality ? ['FULL '] : ['', '', 'LEFT ', 'LEFT ', isLateral ? '' : 'RIGHT '];
    const condition = () => this.expressions.tame('bool', scope, 1);
    const on = (equality || condition()) + (random.chance(30) ? optional(` AND ${condition()}`) : '');
    return { sql: `(${left.sql} ${random.pick(kinds)}JOIN ${right.sql} ON ${on})`, scope, rowKeys };
  }

  /** A list of sources, with the WHERE clause that joins them. */
  #commaJoin(outer) {
    const sources = this.random.several(2, this.#nesting === 0 ? 4 : 2, () => this.#source(outer));
    const scope = sources.flatMap((source) => source.scope);
    const links = sources.slice(1).map((source, index) => this.#equality(sources[index].scope, source.scope) ?? 'true');
    const filter = optional(` AND ${this.expressions.tame('bool', [...scope, ...outer], 1)}`);
    return { sql: sources.map(({ sql }) => sql).join(', '), scope, where: ` WHERE ${links.join(' AND ')}${filter}` };
  }

  /** USING or NATURAL. Column names are unique among tables, but for `id` and `n`. */
  #joinByName() {
    const { random } = this;
    const [a, b] = [0, 1].map(() => random.pick(this.relations.filter(({ hasId }) => hasId)));
    const [left, right] = [this.#table(a), this.#table(b)];
    const join = fill(random, '{|LEFT |RIGHT |FULL }JOIN');
    const key = random.pick(['id', 'n']);
    const sql =
      a !== b && random.chance(30)
        ? `${left.sql} NATURAL ${join} ${right.sql}`
        : `${left.sql} ${join} ${right.sql} USING (${key})`;
    const alias = this.#alias();
    const items = [{ sql: key, family: 'int', tame: true }, ...random.sample([...left.scope, ...right.scope], 2, 4)];
    return { sql: `(SELECT ${selectList(items)} FROM ${sql}) AS ${alias}`, scope: scopeOf(alias, outputs(items)) };
  }

  #source(outer) {
    const { random } = this;
    if (this.allowed && random.chance(15)) return this.#derived(outer, '');
    if (random.chance(92)) return this.#table(random.pick(this.relations));
    const alias = this.#alias();
    const columns = outputs([
      { family: 'int', tame: true },
      { family: this.expressions.family([]), tame: true },
    ]);
    if (random.chance(40)) {
      const sql = fill(random, `generate_series({0, 4|3, 2|10, 1, -3}) AS ${alias} (c0)`);
      return { sql, scope: scopeOf(alias, columns.slice(0, 1)) };
    }
    const rows = random.several(
      1,
      4,
      () => `(${columns.map(({ family }) => this.expressions.literal(family)).join(', ')})`,
    );
    return { sql: `(VALUES ${rows.join(', ')}) AS ${alias} (c0, c1)`, scope: scopeOf(alias, columns) };
  }

  #table({ name, columns, hasId }) {
    const alias = this.#alias();
    return { sql: `${name} AS ${alias}`, scope: scopeOf(alias, columns), rowKeys: hasId ? [`${alias}.id`] : undefined };
  }

  #derived(outer, prefix) {
    const alias = this.#alias();
    const { sql, columns } = this.#nested(() => this.#body(outer));
    const tail = this.random.chance(20) ? optional(this.#orderBy(columns, 100)) : '';
    return { sql: `${prefix}(${sql}${tail}) AS ${alias}`, scope: scopeOf(alias, columns) };
  }
}
