import { BIGINT, DATE, INTEGER, INTERVAL, TIME, TIMESTAMP } from '../../../types/sql-type.js';
import type { Expression } from '../../tree/expression.js';
import type { Parser } from '../parser.js';
import { binary, call, cast, literal } from './made-up-nodes.js';
import { parseStringLiteral } from './typed-literal.js';

const LITERAL_TYPES = { d: DATE, t: TIME, ts: TIMESTAMP };

/** JDBC's functions that are ours under another name. */
const FUNCTION_NAMES = new Map(
  Object.entries({
    char: 'chr',
    curdate: 'current_date',
    curtime: 'localtime',
    database: 'current_database',
    ifnull: 'coalesce',
    log: 'ln',
    truncate: 'trunc',
    user: 'current_user',
  }),
);

/** JDBC's functions that give one field of a date or time. */
const FIELD_FUNCTIONS = new Map([
  ...['year', 'quarter', 'month', 'week', 'hour', 'minute', 'second'].map((field) => [field, field] as const),
  ['dayofmonth', 'day'],
  ['dayofweek', 'dow'],
  ['dayofyear', 'doy'],
]);

/** The size of each unit of TIMESTAMPADD and TIMESTAMPDIFF. */
const TIME_UNITS: Record<string, { readonly seconds: number } | { readonly months: number }> = {
  sql_tsi_second: { seconds: 1 },
  sql_tsi_minute: { seconds: 60 },
  sql_tsi_hour: { seconds: 3600 },
  sql_tsi_day: { seconds: 86_400 },
  sql_tsi_week: { seconds: 604_800 },
  sql_tsi_month: { months: 1 },
  sql_tsi_quarter: { months: 3 },
  sql_tsi_year: { months: 12 },
};

/** `{d '…'}`, `{t '…'}`, `{ts '…'}` or `{fn …}`, as the SQL that it stands for. */
export function parseJdbcEscape(p: Parser): Expression {
  const { position } = p.advance();
  const word = p.expectOneOf('d', 't', 'ts', 'fn');
  const expression = word === 'fn' ? parseFunction(p) : cast(parseStringLiteral(p), LITERAL_TYPES[word], position);
  p.expect('}');
  return expression;
}

function parseFunction(p: Parser): Expression {
  if (p.at('timestampadd') || p.at('timestampdiff')) return parseTimestampArithmetic(p);
  const expression = p.expression();
  if (expression.kind !== 'call') return expression;
  const { name, args, position } = expression;
  const field = FIELD_FUNCTIONS.get(name);
  if (field !== undefined && args.length === 1) {
    const value = cast(call('floor', [extract(field, args[0])], position), INTEGER, position);
    // JDBC counts Sunday as 1.
    return field === 'dow' ? binary(value, '+', literal('number', '1', position)) : value;
  }
  // JDBC does not count trailing spaces.
  if (name === 'length') return call(name, [call('rtrim', args, position)], position);
  return { ...expression, name: FUNCTION_NAMES.get(name) ?? name };
}

function parseTimestampArithmetic(p: Parser): Expression {
  const { key, position } = p.advance();
  p.expect('(');
  const unitName = p.token.key;
  const unit = p.choose(TIME_UNITS);
  p.expect(',');
  const first = p.expression();
  p.expect(',');
  const timestamp = cast(p.expression(), TIMESTAMP, position);
  p.expect(')');
  if (key === 'timestampadd') {
    const step = literal('string', 'months' in unit ? `${unit.months} months` : `${unit.seconds} seconds`, position);
    return binary(timestamp, '+', binary(cast(step, INTERVAL, position), '*', first));
  }
  const from = cast(first, TIMESTAMP, position);
  if ('months' in unit)
    return call('timestampdiff', [literal('string', unitName, position), from, timestamp], position);
  const seconds = extract('epoch', binary(timestamp, '-', from));
  const count = binary(seconds, '/', literal('number', String(unit.seconds), position));
  return cast(call('trunc', [count], position), BIGINT, position);
}

function extract(field: string, source: Expression): Expression {
  return call('extract', [literal('string', field, source.position), source], source.position);
}
