import { notSupported } from '../../../sql-error.js';
import { call, literal } from '../../../syntax/parser/expressions/made-up-nodes.js';
import type { Expression, FunctionCall } from '../../../syntax/tree/expression.js';
import { type SqlType, TIMESTAMP } from '../../../types/sql-type.js';
import { typeFamily } from '../../../types/type-name.js';
import { intervalOf } from '../../grammar/vendor-forms.js';
import { asDateOrTime, asText, castTo, fitCall, integer } from '../conversions.js';
import { familyOf, isIntegerType, isText, typeOf } from '../expression-types.js';
import { shiftTime } from '../operations.js';
import { fillTemplate } from '../template.js';
import { COMMON_FUNCTIONS, functionRules, renamed } from './function-rule.js';

const DATE_PARTS = new Map(
  [
    ...['year yy yyyy', 'quarter qq q', 'month mm m', 'dayofyear dy y', 'day dd d', 'week wk ww', 'weekday dw w'],
    ...['hour hh', 'minute mi n', 'second ss s', 'millisecond ms', 'microsecond mcs'],
  ].flatMap((names) => names.split(' ').map((name) => [name, names.split(' ')[0]])),
);

const SECONDS_BY_PART = new Map([
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
  ['second', 1],
]);

/** CONVERT's styles for dates. */
const STYLES = new Map([
  ['20', 'YYYY-MM-DD HH24:MI:SS'],
  ['120', 'YYYY-MM-DD HH24:MI:SS'],
  ['21', 'YYYY-MM-DD HH24:MI:SS.MS'],
  ['121', 'YYYY-MM-DD HH24:MI:SS.MS'],
  ['23', 'YYYY-MM-DD'],
  ['101', 'MM/DD/YYYY'],
  ['102', 'YYYY.MM.DD'],
  ['103', 'DD/MM/YYYY'],
  ['104', 'DD.MM.YYYY'],
  ['105', 'DD-MM-YYYY'],
  ['108', 'HH24:MI:SS'],
  ['110', 'MM-DD-YYYY'],
  ['111', 'YYYY/MM/DD'],
  ['112', 'YYYYMMDD'],
]);

function refusePart({ name, position }: FunctionCall): never {
  throw notSupported(`this part of a date in ${name.toUpperCase()}`, { position });
}

/** The first argument names a part of a date, and reads as a column. */
function datePartOf(node: FunctionCall, [first]: readonly Expression[]): string {
  return (first.kind === 'column' && DATE_PARTS.get(first.name)) || refusePart(node);
}

/** Counts the boundaries that are crossed, not whole units. Weeks start on Sunday. */
function dateDiff(node: FunctionCall, written: readonly Expression[]): Expression {
  const part = datePartOf(node, written);
  const { position } = node;
  const seconds = SECONDS_BY_PART.get(part);
  const count =
    {
      year: 'year($1)',
      quarter: 'year($1) * 4 + quarter($1)',
      month: 'year($1) * 12 + month($1)',
      week: "floor(($1::date - date '1899-12-31') / 7.0)",
      millisecond: "floor(extract('epoch' FROM $1) * 1000)",
    }[part] ?? (seconds === undefined ? refusePart(node) : "floor(extract('epoch' FROM $1) / $2)");
  const counts = node.args
    .slice(1)
    .map((time) => fillTemplate(count, [asDateTime(time), integer(seconds ?? 1, position)], position));
  return fillTemplate('($2 - $1)::bigint', counts, position);
}

/** A number is days since 1900, as in the idiom `DATEADD(day, DATEDIFF(day, 0, t), 0)`. */
function asDateTime(node: Expression): Expression {
  if (familyOf(node) !== 'number') return castTo(node, TIMESTAMP);
  return fillTemplate("timestamp '1900-01-01' + $1 * interval '1 day'", [node], node.position);
}

function datePart(node: FunctionCall, written: readonly Expression[]): Expression {
  const part = datePartOf(node, written);
  if (/^(week|millisecond|microsecond)$/.test(part)) refusePart(node);
  const field = literal('string', { weekday: 'dow', dayofyear: 'doy' }[part] ?? part, node.position);
  const template = part === 'weekday' ? 'date_part($1, $2)::integer + 1' : 'floor(date_part($1, $2))::integer';
  return fillTemplate(template, [field, asDateOrTime(node.args[1])], node.position);
}

/** What CONVERT with a style gives to its cast. */
export function applyStyle([value, style]: readonly Expression[], target: SqlType): Expression {
  const { position } = style;
  const template = style.kind === 'number' ? STYLES.get(style.text) : undefined;
  if (template === undefined) throw notSupported('this style of CONVERT', { position });
  const format = literal('string', template, position);
  if (typeFamily(target) === 'text')
    return isText(value) ? value : call('to_char', [castTo(value, TIMESTAMP), format], position);
  return isText(value) ? call('to_timestamp', [asText(value), format], position) : value;
}

export const TRANSACT_SQL_FUNCTIONS = functionRules(COMMON_FUNCTIONS, {
  'bit/1': 'as_condition($1)',
  'avg/1': (node) =>
    isIntegerType(typeOf(node.args[0])) ? fillTemplate('trunc($1)::bigint', [node], node.position) : fitCall(node),
  count_big: renamed('count'),
  'stdev/1': renamed('stddev_samp'),
  'stdevp/1': renamed('stddev_pop'),
  'var/1': renamed('var_samp'),
  'varp/1': renamed('var_pop'),

  'len/1': 'length(rtrim(as_text($1)))',
  'charindex/2': 'strpos($2, $1)',
  'charindex/3': 'locate($1, $2, $3)',
  'replicate/2': renamed('repeat'),
  'stuff/4':
    "CASE WHEN $2 BETWEEN 1 AND length($1) THEN overlay($1 PLACING coalesce($4, '') FROM as_int($2) FOR as_int($3)) END",
  'newid/0 newsequentialid/0': 'gen_random_uuid()',

  'round/2': (node) =>
    isIntegerType(typeOf(node.args[0])) ? castTo(fitCall(node), typeOf(node.args[0])) : fitCall(node),
  'round/3': 'CASE WHEN $3 = 0 THEN round($1, $2) ELSE trunc($1, $2) END',
  'square/1': 'power($1::float8, 2)',
  'log/1': 'ln($1::float8)',
  'log/2': 'ln($1::float8) / ln($2::float8)',

  'getdate/0 current_timestamp/0': 'localtimestamp(3)',
  'sysdatetime/0': 'localtimestamp',
  'getutcdate/0 sysutcdatetime/0': "now() AT TIME ZONE 'UTC'",
  'sysdatetimeoffset/0': 'now()',
  'dateadd/3': (node, written) => {
    const part = datePartOf(node, written).replace(/dayofyear|weekday/, 'day');
    const [, count, time] = node.args;
    const whole = isIntegerType(typeOf(count)) ? count : fillTemplate('trunc($1::float8)', [count], node.position);
    return shiftTime(
      typeOf(time).kind === 'date' || familyOf(time) === 'time' ? time : asDateTime(time),
      '+',
      intervalOf(whole, part),
    );
  },
  'datediff/3 datediff_big/3': dateDiff,
  'datepart/2': datePart,
  'datename/2': (node, written) => {
    const template = { month: "to_char($2::timestamp, 'FMMonth')", weekday: "to_char($2::timestamp, 'FMDay')" }[
      datePartOf(node, written)
    ];
    return template ? fillTemplate(template, node.args, node.position) : asText(datePart(node, written));
  },
  'eomonth/1': "(date_trunc('month', $1::timestamp) + interval '1 month -1 day')::date",
  'datefromparts/3': renamed('make_date'),

  'scope_identity/0 @@identity/0': 'identity_val_local()',
  'db_name/0': 'current_schema',
});
