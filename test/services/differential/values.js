// Types, and synthetic values for them.
//
// SQL does not say whether an expression is evaluated for a row that is filtered out, so an error there may or may
// not happen. Values therefore come in two sorts. Tame ones are small, and the floats among them are multiples of a
// quarter: arithmetic on them cannot fail, and their sums do not depend on order. Wild ones are extreme: queries only
// compare, sort and return them, and they meet arithmetic in probes, which evaluate one expression once.
import { spelled } from './markup.js';

const words = (text) => text.split('|');

/** Each family's type for NULL, its column types, and its tame values. */
export const FAMILIES = {
  bool: { type: 'boolean', columnTypes: ['boolean'], tame: words('true|false') },
  int: {
    type: 'integer',
    columnTypes: ['integer', 'integer', 'smallint', 'bigint'],
    tame: words('0|1|1|2|2|3|4|5|7|10|42|99|-1|-3|-20'),
  },
  decimal: {
    type: 'numeric',
    columnTypes: ['numeric', 'decimal(8, 2)', 'numeric(30, 10)'],
    tame: words('0.0|1.0|1.00|2.5|0.05|3.14|99.99|-1.5|-0.25|10.10'),
  },
  float: {
    type: 'double precision',
    columnTypes: ['real', 'double precision'],
    tame: words('0|1|2|0.5|2.5|1.25|-1|-7.75|42'),
  },
  text: {
    type: 'text',
    columnTypes: ['text', 'varchar(4)', 'varchar(40)', 'char(4)', spelled('text', 'clob(1K)')],
    tame: words("|a|a|A|b|ab|abc|a | a|b%|a_c|é|😀|\uff21|o'k|10"),
  },
  date: { type: 'date', columnTypes: ['date'], tame: words('2014-03-01|2014-03-30|2016-02-29|1969-12-31|2000-01-01') },
  timestamp: {
    type: 'timestamp',
    columnTypes: ['timestamp', 'timestamp(3)', 'timestamp with time zone'],
    tame: words(
      '2014-03-01 00:00:00|2014-03-30 02:30:00|2014-11-02 01:30:00|2016-02-29 23:59:59.999999|1969-12-31 12:00:00.5',
    ),
  },
  time: {
    type: 'time',
    columnTypes: ['time', 'time(0)'],
    tame: words('00:00:00|12:30:00|23:59:58.75|06:00:00.000001'),
  },
  interval: {
    type: 'interval',
    columnTypes: ['interval'],
    tame: words('0|1 day|-2 days|1 mon|20 minutes|-1.5 seconds'),
  },
  bytes: {
    type: 'bytea',
    columnTypes: ['bytea', spelled('bytea', 'blob(1K)')],
    tame: words('\\x|\\x00|\\x0000|\\x61|\\x6120|\\xff|\\x80ff'),
  },
  uuid: {
    type: 'uuid',
    columnTypes: ['uuid'],
    tame: ['0', '7', 'f'].map((digit) => `${digit.repeat(8)}-0000-4000-8000-00000000000${digit}`),
  },
  json: { type: 'json', columnTypes: ['json'], tame: words('null|1|"a"|[1, "b", null]|{"a": {"b": 2}, "c": [true]}') },
};

/** By the first word of a type. Types that are not here have only tame values. */
const WILD = {
  smallint: words('32767|-32768|182'),
  integer: words('2147483647|-2147483648|46341|65536'),
  bigint: words('9223372036854775807|-9223372036854775808|9007199254740993|9007199254740991|-4294967296|3037000500'),
  numeric: words('0.0000000001|99999999999999999999.9999999999|-9007199254740993|0.5|1.5|-2.5|123456.789|1e10'),
  real: words('NaN|Infinity|-Infinity|-0|0.1|3.4e38|1e-30|16777217'),
  double: words('NaN|Infinity|-Infinity|-0|0.1|1e308|1e-300|9007199254740993|2147483647.5|1e15'),
  text: ['Hello, World', '  padded  ', 'ßİǆ', 'a\\b', 'x'.repeat(300), '12.50', 'a,b,,c', 'yes', '2014-03-01'],
  date: words('0001-01-01|9999-01-31|1900-02-28|2021-01-03|1582-10-10'),
  timestamp: words('0100-01-01 00:00:00|9000-12-31 23:59:59.9995|2255-06-05 23:47:34.740993|2014-10-26 02:30:00'),
  time: words('24:00:00|23:59:59.999999'),
  interval: words('100 years|1 mon -1 day|-1 year 2 mons 3 days 04:05:06.789|1000000 hours|0.000001 seconds'),
};

export function quote(text) {
  return `'${text.replaceAll("'", "''")}'`;
}

/** The text of a value of a column type. */
export function valueText(random, family, type, wild) {
  const extremes = wild && WILD[/^\w*/.exec(type)[0]];
  return random.pick(extremes && random.chance(50) ? extremes : FAMILIES[family].tame);
}

/** A literal whose type is of the family, written as people usually write it. */
export function literal(family, text, type = FAMILIES[family].type) {
  if (family === 'bool') return text;
  if (family === 'int' || family === 'decimal') return text.startsWith('-') ? `(${text})` : text;
  if (['date', 'timestamp', 'time', 'interval'].includes(type)) return `${type.toUpperCase()} ${quote(text)}`;
  return `CAST(${quote(text)} AS ${type})`;
}
