// One operator, function or cast on extreme values, evaluated once: its exact text, type and SQLSTATE are compared.
import { fill } from './expressions.js';
import { render } from './markup.js';
import { FAMILIES, quote, valueText } from './values.js';

const FIELDS = 'year|quarter|month|week|day|hour|minute|second|milliseconds|microseconds|epoch|decade|century';
const UNITS = "'second'|'minute'|'hour'|'day'|'week'|'month'|'quarter'|'year'|'century'";
const ZONES = "'UTC'|'Europe/Berlin'|'America/New_York'|'Asia/Kolkata'";
const NOT_FINITE = /NaN|Infinity/;
const COMPARE = '{=|<>|<|<=|>|>=}';

/** `{number}` and `{moment}` stand for several families, and `{i}` for a small integer. */
const FORMS = [
  ...Array(6).fill('{number} {+|-|*|/} {number}'),
  ...Array(2).fill(`{number} ${COMPARE} {number}`),
  '{exact} % {exact}',
  'mod({exact}, {exact})',
  '{int} & {int}',
  '{int} | {int}',
  '{int} {<<|>>} {i}',
  '{-|+|~} {int}',
  '- {number}',
  '{abs|sign|ceil|floor|round|trunc|sqrt}({number})',
  '{round|trunc}({exact}, {i})',
  'power({decimal}, {i})',
  '{ln|log}({decimal})',
  // The last bit of these differs between mathematical libraries.
  '{ln|exp|cbrt|sin|cos|atan}({float})::real',
  '{greatest|least|coalesce|nullif}({number}, {number})',
  '{greatest|least|coalesce|nullif}({text}, {text})',
  '{greatest|least|coalesce|nullif}({moment}, {moment})',
  'CASE WHEN {bool} THEN {number} ELSE {number} END',
  'CASE WHEN {bool} THEN {text} ELSE {text} END',
  `{text} ${COMPARE} {text}`,
  '{text} || {text}',
  '{text} || {number}',
  '{moment} || {text}',
  '{text} {LIKE|ILIKE|NOT LIKE} {text}',
  '{length|octet_length|bit_length|upper|lower|initcap|reverse|ascii|md5|btrim|ltrim|rtrim}({text})',
  '{strpos|btrim|ltrim|rtrim|starts_with}({text}, {text})',
  '{replace|translate}({text}, {text}, {text})',
  '{left|right|substr|repeat|lpad|rpad}({text}, {i})',
  '{lpad|rpad}({text}, {i}, {text})',
  'substring({text} FROM {i} FOR {i})',
  'trim({LEADING|TRAILING|BOTH} {text} FROM {text})',
  'overlay({text} PLACING {text} FROM {i} FOR {i})',
  'split_part({text}, {text}, {i})',
  'concat({text}, {number}, {bool}, {moment})',
  'concat_ws({text}, {text}, {number})',
  '{bytes} || {bytes}',
  `{bytes} ${COMPARE} {bytes}`,
  'substring({bytes} FROM {i} FOR {i})',
  "encode({bytes}, {'hex'|'base64'|'escape'})",
  `{moment} ${COMPARE} {moment}`,
  '{moment} - {moment}',
  '{moment} {+|-} {interval}',
  '{date} {+|-} {i}',
  '{date} + {time}',
  '{time} - {time}',
  '{time} {+|-} {interval}',
  '{interval} {+|-} {interval}',
  '{interval} {*|/} {i}',
  '{interval} * {0.5|1.25|-0.1}',
  `{interval} ${COMPARE} {interval}`,
  '{justify_days|justify_hours|justify_interval}({interval})',
  'age({timestamp}, {timestamp})',
  `extract({${FIELDS}|dow|doy|isodow|isoyear} FROM {moment})`,
  `extract({${FIELDS}} FROM {interval})`,
  `extract({${FIELDS}} FROM {time})`,
  `date_part({${UNITS}}, {moment})`,
  `date_trunc({${UNITS}}, {moment})`,
  `date_trunc({${UNITS}}, {interval})`,
  `{timestamp} AT TIME ZONE {${ZONES}}`,
  "to_char({moment}, {'YYYY-MM-DD HH24:MI:SS.US'|'Dy, DD Mon YYYY HH12 AM'|'FMMonth FMDD'})",
  'make_date(2016, {i}, {i})',
  "{json} {->|->>} {'a'|'c'|1|-1}",
  ...Array(3).fill('CAST({number} AS {smallint|integer|bigint|real|double precision|numeric|numeric(5, 2)|text})'),
  'CAST({moment} AS {date|timestamp|timestamp(0)|timestamptz|varchar(12)|text})',
  'CAST({text} AS {boolean|integer|numeric|real|date|timestamp|interval|bytea|uuid|json|char(2)|varchar(3)})',
  'CAST({any} AS {text|varchar(5)|char(5)})',
];

const GROUPS = {
  number: ['int', 'int', 'decimal', 'float'],
  exact: ['int', 'decimal'],
  moment: ['date', 'timestamp', 'timestamp'],
  any: Object.keys(FAMILIES),
};

/** The operands are literals, parameters or columns, since each takes another path through a server. */
export function probe(random) {
  const style = random.pick(['literals', 'parameters', 'columns']);
  const operands = [];
  const expression = fill(random, random.pick(FORMS), (hole) => {
    const operand = hole === 'i' ? { type: 'integer', text: String(random.int(-2, 6)) } : wildOperand(random, hole);
    const number = operands.push(operand);
    if (style === 'columns') return `p${number}`;
    return style === 'parameters' ? `CAST($${number} AS ${operand.type})` : typedLiteral(operand);
  });
  // gridd's NUMERIC has no NaN or infinity, which its manual lists as a limit.
  if (/^CAST.* AS numeric(\(5, 2\))?\)$/.test(expression) && operands.some(({ text }) => NOT_FINITE.test(text)))
    return probe(random);
  if (style === 'literals') return { sql: `SELECT ${expression}` };
  if (style === 'parameters') return { sql: `SELECT ${expression}`, values: operands.map(({ text }) => text) };
  const names = operands.map((_, index) => `p${index + 1}`);
  return { sql: `SELECT ${expression} FROM (VALUES (${operands.map(typedLiteral).join(', ')})) AS v (${names})` };
}

function wildOperand(random, hole) {
  const family = random.pick(GROUPS[hole] ?? [hole]);
  const type = render(random.pick(FAMILIES[family].columnTypes), 'postgres');
  return { type, text: random.chance(4) ? null : valueText(random, family, type, true) };
}

function typedLiteral({ type, text }) {
  return `CAST(${text === null ? 'NULL' : quote(text)} AS ${type})`;
}
