import { notSupported } from '../../../sql-error.js';
import { binary, call, cast, literal } from '../../../syntax/parser/expressions/made-up-nodes.js';
import type { Expression, FunctionCall } from '../../../syntax/tree/expression.js';
import { BIGINT, DOUBLE, INTERVAL } from '../../../types/sql-type.js';
import { asText, castTo, fitCall } from '../conversions.js';
import { familyOf, isIntegerType, typeOf } from '../expression-types.js';
import { jsonAt } from '../operations.js';
import { translateGlob } from '../patterns.js';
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
    ...{ Y: 'YYYY', m: 'MM', d: 'DD', j: 'DDD', F: 'YYYY-MM-DD', H: 'HH24', I: 'HH12', M: 'MI', S: 'SS' },
    ...{ f: 'SS.MS', p: 'AM', R: 'HH24:MI', T: 'HH24:MI:SS' },
  }),
);

const MODIFIERS = new Map([
  ['start of day', "date_trunc('day', $1)"],
  ['start of month', "date_trunc('month', $1)"],
  ['start of year', "date_trunc('year', $1)"],
  ['localtime', "($1 AT TIME ZONE 'UTC')::timestamp"],
  ['utc', "$1::timestamptz AT TIME ZONE 'UTC'"],
]);

/** SQLite moves the month and lets the days run over: a month after 31 January is in March. */
const ADD_MONTHS = "date_trunc('month', $1) + $2 + ($1 - date_trunc('month', $1))";

/** The time that a date function's arguments name from `start` on: a value, and then modifiers. */
function timeOf(node: FunctionCall, start: number): Expression {
  const { position } = node;
  const value = node.args[start];
  const modifiers = node.args.slice(start + 1).map((_, i) => textArgument(node, start + 1 + i).toLowerCase());
  const fill = (template: string, ...args: Expression[]): Expression => fillTemplate(template, args, position);
  let time: Expression;
  if (value === undefined || (value.kind === 'string' && value.text.toLowerCase() === 'now')) {
    time = fill("now() AT TIME ZONE 'UTC'");
  } else if (modifiers[0] === 'unixepoch' || familyOf(value) === 'number') {
    const isEpoch = modifiers[0] === 'unixepoch' && modifiers.shift();
    time = fill(
      "to_timestamp($1) AT TIME ZONE 'UTC'",
      isEpoch ? castTo(value, DOUBLE) : fill('($1::float8 - 2440587.5) * 86400', value),
    );
  } else {
    time = fill(
      "CASE WHEN as_text($1) ~ '(Z|:\\d\\d[.\\d ]*[-+]\\d\\d:\\d\\d)$' THEN $1::timestamptz AT TIME ZONE 'UTC' ELSE $1::timestamp END",
      asText(value),
    );
  }
  for (const modifier of modifiers) {
    const [, unit] = /^[-+]?\d+(?:\.\d+)? +(second|minute|hour|day|month|year)s?$/.exec(modifier) ?? [];
    const template = unit === undefined ? MODIFIERS.get(modifier) : /month|year/.test(unit) ? ADD_MONTHS : '$1 + $2';
    if (template === undefined) throw notSupported(`the modifier '${modifier.slice(0, 40)}'`, { position });
    time = fill(template, time, cast(literal('string', modifier, position), INTERVAL, position));
  }
  return time;
}

function ofTime(template: string): FunctionRule {
  return (node) => fillTemplate(template, [timeOf(node, 0)], node.position);
}

/** Whole formats that `to_char` has no pattern for. */
const NUMERIC_FORMATS = new Map([
  ['%s', "floor(extract('epoch' FROM $1))::bigint::text"],
  ['%w', "extract('dow' FROM $1)::text"],
]);

export const SQLITE_FUNCTIONS = functionRules(COMMON_FUNCTIONS, {
  'max/1 min/1': fitCall,
  max: (node) => strictly({ ...node, name: 'greatest' }),
  min: (node) => strictly({ ...node, name: 'least' }),
  'avg/1': (node) => ({ ...node, args: [castTo(node.args[0], DOUBLE)] }),
  'sum/1': (node) => (isIntegerType(typeOf(node.args[0])) ? castTo(node, BIGINT) : fitCall(node)),
  'total/1': (node) => fillTemplate('coalesce($1, 0)::float8', [renamed('sum')(node)], node.position),
  'round/1': 'round($1::float8, 0)',
  'round/2': 'round($1::float8, $2)',
  'random/0': 'floor((random() - 0.5) * 1.8e19)::bigint',

  'glob/2': ({ args }) => translateGlob(args[0], args[1]),
  'instr/2': 'strpos($1, $2)',
  'substr/2 substring/2': 'CASE WHEN $2 < 0 THEN right($1, as_int(-$2)) ELSE substr($1, $2) END',
  'substr/3 substring/3': 'substr($1, CASE WHEN $2 < 0 THEN length($1) + $2 + 1 ELSE $2 END, $3)',
  char: ({ args, position }) =>
    args.reduce(
      (text, code) => binary(text, '||', fillTemplate('chr(as_int($1))', [code], position)),
      literal('string', '', position),
    ),
  'unistr/1': (node) => {
    const text = textArgument(node, 0).replace(/\\(?:\\|u?([\da-f]{4}))/gi, (_, code: string | undefined) =>
      code === undefined ? '\\' : String.fromCharCode(Number.parseInt(code, 16)),
    );
    return literal('string', text, node.position);
  },
  'hex/1': ({ args, position }) =>
    fillTemplate(
      familyOf(args[0]) === 'bytes'
        ? "coalesce(upper(encode($1, 'hex')), '')"
        : "upper(encode(convert_to(coalesce(as_text($1), ''), 'UTF8'), 'hex'))",
      args,
      position,
    ),
  'json_extract/2': ({ args }) => jsonAt(args[0], args[1], true),

  'current_date/0 date': ofTime("to_char($1, 'YYYY-MM-DD')"),
  'current_time/0 time': ofTime("to_char($1, 'HH24:MI:SS')"),
  'current_timestamp/0 datetime': ofTime("to_char($1, 'YYYY-MM-DD HH24:MI:SS')"),
  julianday: ofTime("date_part('epoch', $1) / 86400 + 2440587.5"),
  unixepoch: ofTime("floor(extract('epoch' FROM $1))::bigint"),
  strftime: (node) => {
    const [time, template] = [timeOf(node, 1), NUMERIC_FORMATS.get(textArgument(node, 0))];
    if (template !== undefined) return fillTemplate(template, [time], node.position);
    return call('to_char', [time, toCharTemplate(node, 0, FORMAT_CODES)], node.position);
  },

  'last_insert_rowid/0': 'coalesce(identity_val_local(), 0)',
});
