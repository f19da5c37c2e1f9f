// Expressions that cannot fail. A scope is a list of columns, each { sql, family, tame }.
import { expressionMark, optional, spelled } from './markup.js';
import { FAMILIES, literal, quote } from './values.js';

const COMMON_FAMILIES = ['int', 'int', 'int', 'text', 'text', 'decimal', 'float'];
const ORDERED_FAMILIES = Object.keys(FAMILIES).filter((family) => family !== 'json');
const COMPARABLE = [
  ['int', 'decimal', 'float'],
  ['date', 'timestamp'],
];
const COMPARE = '{=|=|<>|<|<=|>|>=}';

/** `{family}` is an expression, `{n}` a number from 1 to 5, and `{a|b}` a choice. `{same}` is of the form's own family. */
const FORMS = {
  bool: [
    '({bool} {AND|OR} {bool})',
    '({bool} AND {bool})',
    '({bool} OR {bool} AND NOT {bool})',
    `({bool} ${spelled('<>', 'XOR')} {bool})`,
    '(NOT {bool})',
    '({bool} IS {|NOT }{TRUE|FALSE|UNKNOWN})',
    "({text} {|NOT }{LIKE|ILIKE} {'a%'|'%b%'|'_'|'a_c'|'%'|'A%'|'%!%' ESCAPE '!'|'a\\_c'})",
    "({text} {~|!~|~*} {'^a'|'b$'|'[a-c]+'})",
  ],
  int: [
    '({int} {+|-} {int})',
    '({int} {*|/|%} {n})',
    '({int} & {int})',
    `({int} ${spelled('#', 'XOR')} {int})`,
    '(- {int})',
    'abs({int})',
    'CAST({int} AS {integer|bigint})',
    'CAST({decimal} AS integer)',
    '{float}::bigint',
    '{bool}::integer',
    '{length|octet_length|char_length}({text})',
    'position({text} IN {text})',
    'length({bytes})',
    'CAST(extract({month|day|dow|quarter} FROM {date}) AS integer)',
  ],
  decimal: [
    '({decimal} {+|-} {decimal})',
    '({decimal} {+|-} {int})',
    '({decimal} {*|%} {n})',
    '{abs|floor|ceil|round|sign}({decimal})',
    '{round|trunc}({decimal}, 1)',
    'CAST({int} AS numeric)',
    'extract({hour|second} FROM {timestamp})',
  ],
  float: [
    '({float} {+|-} {float})',
    '({float} + {int})',
    '({float} * {n})',
    '{abs|floor|ceil|round}({float})',
    'CAST({int} AS {real|double precision})',
  ],
  text: [
    '({text} || {text})',
    '({text} || {int})',
    '{upper|lower|trim|ltrim|rtrim|reverse}({text})',
    '{left|right|substr}({text}, {n})',
    'substring({text} FROM {n} FOR {n})',
    "replace({text}, 'a', {text})",
    'CAST({int} AS {text|varchar(2)})',
    'CAST({text} AS {text|varchar(2)|char(3)})',
    'CAST({date} AS text)',
    "({json} ->> {'a'|1})",
  ],
  date: ['({date} {+|-} {n})', 'CAST({timestamp} AS date)'],
  timestamp: [
    '({timestamp} {+|-} {interval})',
    '({date} + {interval})',
    "date_trunc({'hour'|'day'|'week'|'month'}, {timestamp})",
    'CAST({date} AS {timestamp|timestamptz})',
  ],
  time: ['({time} {+|-} {interval})', 'CAST({timestamp} AS time)'],
  interval: ['({interval} {+|-} {interval})', '(- {interval})'],
  bytes: ['({bytes} || {bytes})', 'substring({bytes} FROM {n})'],
  uuid: [],
  json: ["({json} -> {'a'|'c'|0})"],
};
const ANY_FAMILY_FORMS = [
  'CASE WHEN {bool} THEN {same} ELSE {same} END',
  'CASE {int} WHEN {n} THEN {same} WHEN {int} THEN {same} END',
  'coalesce({same}, {same})',
];
const ORDERED_FORMS = ['nullif({same}, {same})', '{greatest|least}({same}, {same})'];

/** Fills a form's choices, and leaves its other holes to `fillHole`. */
export function fill(random, form, fillHole) {
  return form.replace(/\{([^{}]*)\}/g, (_, hole) =>
    hole.includes('|') ? random.pick(hole.split('|')) : fillHole(hole),
  );
}

export class Expressions {
  /**
   * `random` decides the shape and `data` the literals, so a shape can be repeated with other values.
   * `subqueries` makes the queries inside expressions.
   */
  constructor(random, data, subqueries) {
    this.random = random;
    this.data = data;
    this.subqueries = subqueries;
  }

  /** A family that can be compared, most often one of a column in scope. */
  family(scope) {
    const present = scope.map(({ family }) => family).filter((family) => family !== 'json');
    if (present.length > 0 && this.random.chance(75)) return this.random.pick(present);
    return this.random.pick(this.random.chance(70) ? COMMON_FAMILIES : ORDERED_FAMILIES);
  }

  /** A family that can be compared with this one. */
  comparable(family) {
    const group = COMPARABLE.find((families) => families.includes(family));
    return group && this.random.chance(20) ? this.random.pick(group) : family;
  }

  literal(family) {
    const { type, tame, columnTypes } = FAMILIES[family];
    if (this.random.chance(4)) return `CAST(NULL AS ${type})`;
    return literal(family, this.data.pick(tame), family === 'float' ? this.random.pick(columnTypes) : type);
  }

  /** An expression that is safe in arithmetic. */
  tame(family, scope, depth) {
    return expressionMark(family, this.#tame(family, scope, depth));
  }

  /** An expression that may be only compared and returned. It is often a bare column, which an index can serve. */
  any(family, scope, depth) {
    const columns = scope.filter((column) => column.family === family);
    if (columns.length === 0 || !this.random.chance(depth > 0 ? 60 : 90)) return this.tame(family, scope, depth);
    return expressionMark(family, this.random.pick(columns).sql);
  }

  #tame(family, scope, depth) {
    const { random } = this;
    if (family === 'bool' && depth > 0 && random.chance(60)) return this.#predicate(scope, depth - 1);
    if (depth <= 0 || random.chance(20)) {
      const columns = scope.filter((column) => column.family === family && column.tame);
      if (columns.length > 0 && random.chance(75)) return random.pick(columns).sql;
      return family === 'bool' && scope.length > 0 ? this.#predicate(scope, -1) : this.literal(family);
    }
    if (family !== 'json' && this.subqueries.allowed && random.chance(8)) return this.subqueries.scalar(family, scope);
    const general = family === 'json' ? ANY_FAMILY_FORMS : [...ANY_FAMILY_FORMS, ...ORDERED_FORMS];
    const forms = FORMS[family].length > 0 && random.chance(75) ? FORMS[family] : general;
    return fill(random, random.pick(forms), (hole) =>
      hole === 'n' ? this.data.int(1, 5) : this.tame(hole === 'same' ? family : hole, scope, depth - 1),
    );
  }

  #predicate(scope, depth) {
    const { random } = this;
    if (depth >= 0 && this.subqueries.allowed && random.chance(25)) return this.subqueries.predicate(scope);
    const families = [this.family(scope), this.family(scope)];
    const operand = (family) =>
      family === 'bool' && depth < 0 ? this.literal(family) : this.any(family, scope, depth);
    // A quoted literal takes the other side's type, which must not be one that it does not fit.
    const constant = (family) =>
      ['text', 'date', 'time', 'uuid'].includes(family) && random.chance(70)
        ? quote(this.data.pick(FAMILIES[family].tame))
        : this.literal(this.comparable(family));
    const holes = {
      a: () => operand(families[0]),
      b: () => operand(this.comparable(families[0])),
      k: () => constant(families[0]),
      list: () => random.several(1, 4, () => optional(`, ${constant(families[0])}`)).join(''),
      array: () => random.several(1, 3, () => this.literal(families[0])).join(', '),
      c: () => operand(families[1]),
      j: () => constant(families[1]),
    };
    const form = random.weighted([
      [6, `({a} ${COMPARE} {k})`],
      [1, `({k} ${COMPARE} {a})`],
      [4, `({a} ${COMPARE} {b})`],
      [2, '({a} IS {|NOT }NULL)'],
      [1, '({a} IS {|NOT }DISTINCT FROM {b})'],
      [2, '({a} {||NOT }BETWEEN {|||SYMMETRIC }{k} AND {k})'],
      [2, '({a} {||NOT }IN ({k}{list}))'],
      [1, '({a} {|NOT }IN ({b}, {k}))'],
      [1, `({a} ${COMPARE} {ANY|ALL} (ARRAY[{array}]))`],
      [1, `(({a}, {c}) ${COMPARE} ({k}, {j}))`],
      [1, '(({a}, {c}) {|NOT }IN (({k}, {j}), ({k}, {j})))'],
      [1, '({a} = {k} OR {c} = {j})'],
    ]);
    return fill(random, form, (hole) => holes[hole]());
  }
}
