import { notSupported } from '../../../sql-error.js';
import { binary, call, literal } from '../../../syntax/parser/expressions/made-up-nodes.js';
import type { Expression, FunctionCall } from '../../../syntax/tree/expression.js';
import { DATE, TIMESTAMP } from '../../../types/sql-type.js';
import { intervalOf } from '../../grammar/vendor-forms.js';
import { asText, castTo, fitCall } from '../conversions.js';
import { familyOf, typeOf } from '../expression-types.js';
import { jsonAt, shiftTime, withFourMoreDigits } from '../operations.js';
import { fillTemplate } from '../template.js';
import {
  COMMON_FUNCTIONS,
  type FunctionRule,
  functionRules,
  renamed,
  strictly,
  textArgument,
  toCharTemplate,
} from './function-rule.js';

const FORMAT_CODES = new Map(
  Object.entries({
    ...{ Y: 'YYYY', y: 'YY', m: 'MM', c: 'FMMM', M: 'FMMonth', b: 'Mon', d: 'DD', e: 'FMDD', D: 'FMDDth', j: 'DDD' },
    ...{ W: 'FMDay', a: 'Dy', x: 'IYYY', v: 'IW', H: 'HH24', k: 'FMHH24', h: 'HH12', I: 'HH12', l: 'FMHH12' },
    ...{ i: 'MI', s: 'SS', S: 'SS', f: 'US', p: 'AM', T: 'HH24:MI:SS', r: 'HH12:MI:SS AM' },
  }),
);

function shifted(operator: string): FunctionRule {
  return ({ args: [time, amount] }) =>
    shiftTime(time, operator, familyOf(amount) === 'interval' ? amount : intervalOf(amount, 'day'));
}

/** The first argument is a unit, which reads as a column. */
function withUnit(template: string): FunctionRule {
  return ({ args, position }, [unit]) =>
    fillTemplate(
      template,
      [unit.kind === 'column' ? literal('string', unit.name, position) : args[0], ...args.slice(1)],
      position,
    );
}

function trimmed(node: FunctionCall): Expression {
  if (textArgument(node, 1).length === 1) return fitCall(node);
  throw notSupported('TRIM of more than one character', { position: node.position });
}

export const MYSQL_FUNCTIONS = functionRules(COMMON_FUNCTIONS, {
  'isnull/1': '$1 IS NULL',
  'greatest least': strictly,
  'avg/1': (node) => withFourMoreDigits(fitCall(node), node.args[0]),
  'std/1 stddev/1': renamed('stddev_pop'),
  'variance/1': renamed('var_pop'),
  'any_value/1': renamed('min'),

  concat: (node) =>
    node.args.length === 0 ? node : node.args.map(asText).reduce((left, right) => binary(left, '||', right)),
  'length/1': renamed('octet_length'),
  'instr/2': 'strpos($1, $2)',
  'substring/2 substr/2 mid/2':
    "CASE WHEN $2 > 0 THEN substr($1, $2) WHEN -$2 > length($1) THEN '' ELSE right($1, as_int(-$2)) END",
  'substring/3 substr/3 mid/3':
    "left(CASE WHEN $2 > 0 THEN substr($1, $2) WHEN -$2 > length($1) THEN '' ELSE right($1, as_int(-$2)) END, CASE WHEN $3 < 0 THEN 0 ELSE $3 END)",
  'substring_index/3': ({ args, position }) => {
    const count = args[2].kind === 'unary' ? args[2].operand : args[2];
    if (count.kind !== 'number' || count.text !== '1')
      throw notSupported('SUBSTRING_INDEX other than by 1 or -1', { position });
    return fillTemplate('split_part(as_text($1), $2, $3)', args, position);
  },
  'btrim/2 ltrim/2 rtrim/2': trimmed,
  'find_in_set/2':
    "CASE WHEN $1 IS NOT NULL AND $2 IS NOT NULL THEN coalesce(array_position(string_to_array($2, ','), as_text($1)), 0) END",
  'hex/1': ({ args, position }) =>
    fillTemplate(
      { number: 'upper(to_hex($1::bigint))', bytes: "upper(encode($1, 'hex'))" }[familyOf(args[0]) as string] ??
        "upper(encode(convert_to(as_text($1), 'UTF8'), 'hex'))",
      args,
      position,
    ),
  'unhex/1': "decode($1, 'hex')",
  'uuid/0': 'gen_random_uuid()::text',

  'div/2': 'div(as_number($1)::decimal, nullif(as_number($2)::decimal, 0))::bigint',
  'mod/2': 'mod($1, nullif($2, 0))',
  'truncate/2': renamed('trunc'),
  'log/1': 'ln($1::float8)',
  'log/2': 'ln($2::float8) / ln($1::float8)',
  'pow/2 power/2': 'power($1::float8, $2::float8)',

  'now/0 sysdate/0 current_timestamp/0 localtime/0 localtimestamp/0': "date_trunc('second', localtimestamp)",
  'now/1 sysdate/1': ({ args: [digits], position }) =>
    castTo(call('localtimestamp', [], position), {
      kind: 'timestamp',
      precision: digits.kind === 'number' ? Number(digits.text) : 6,
    }),
  'curdate/0': 'current_date',
  'curtime/0 current_time/0': "date_trunc('second', localtimestamp)::time",
  'utc_timestamp/0': "date_trunc('second', now() AT TIME ZONE 'UTC')",
  'utc_date/0': "(now() AT TIME ZONE 'UTC')::date",
  'unix_timestamp/0': "floor(extract('epoch' FROM now()))::bigint",
  'unix_timestamp/1': "floor(extract('epoch' FROM $1::timestamptz))::bigint",
  'from_unixtime/1': 'to_timestamp($1::float8)::timestamp',
  'date_add/2 adddate/2': shifted('+'),
  'date_sub/2 subdate/2': shifted('-'),
  'datediff/2': '$1::date - $2::date',
  'timestampdiff/3': withUnit('timestampdiff($1, $2::timestamp, $3::timestamp)'),
  'timestampadd/3': withUnit('timestampadd($1, as_int($2), $3::timestamp)'),
  'date/1': 'as_time($1)::date',
  'quarter/1': 'quarter(as_time($1))',
  'hour/1': 'hour(as_time($1))',
  'minute/1': 'minute(as_time($1))',
  'second/1': 'floor(second(as_time($1)))::integer',
  'extract/2': ({ args: [field, time], position }) => {
    if (field.kind !== 'string' || !/^(year|quarter|month|day|hour|minute|second)$/.test(field.text)) {
      throw notSupported('EXTRACT of this field', { position });
    }
    return fillTemplate('floor(date_part($1, as_time($2)))::integer', [field, time], position);
  },
  'dayofweek/1': "extract('dow' FROM as_time($1))::integer + 1",
  'weekday/1': "extract('isodow' FROM as_time($1))::integer - 1",
  'dayofyear/1': "extract('doy' FROM as_time($1))::integer",
  'dayname/1': "to_char($1::timestamp, 'FMDay')",
  'monthname/1': "to_char($1::timestamp, 'FMMonth')",
  'last_day/1': "(date_trunc('month', $1::timestamp) + interval '1 month -1 day')::date",
  'date_format/2': (node) =>
    call('to_char', [castTo(node.args[0], TIMESTAMP), toCharTemplate(node, 1, FORMAT_CODES)], node.position),
  'str_to_date/2': (node) => {
    const instant = call('to_timestamp', [asText(node.args[0]), toCharTemplate(node, 1, FORMAT_CODES)], node.position);
    return castTo(instant, /%[HkhIlisSTr]/.test(textArgument(node, 1)) ? TIMESTAMP : DATE);
  },

  'json_extract/2': ({ args }) => jsonAt(args[0], args[1], false),
  'json_unquote/1': (node) =>
    typeOf(node.args[0]).kind === 'json' ? jsonAt(node.args[0], literal('string', '$', node.position), true) : node,
  'json_valid/1': '$1::json IS NOT NULL OR NULL',
  json_object: renamed('json_build_object'),
  json_array: renamed('json_build_array'),
  'database/0 schema/0': 'current_schema',
});
