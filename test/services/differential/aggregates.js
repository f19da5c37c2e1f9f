// Calls of aggregates and window functions whose results do not depend on the order in which rows arrive.
import { fill } from './expressions.js';
import { optional } from './markup.js';

/** The result's family, then the call. `{~}` is where DISTINCT may go. */
const AGGREGATES = [
  ['int', 'count(*)'],
  ['int', 'count(*)'],
  ['int', 'count({~}{any})'],
  ['decimal', 'sum({~}{decimal})'],
  ['decimal', 'sum({~}{int})'],
  ['decimal', 'avg({~}{int})'],
  ['decimal', 'avg({decimal})'],
  ['decimal', '{var_samp|var_pop|stddev_samp|stddev_pop}({int})'],
  ['float', '{sum|avg}({~}{float})'],
  ['interval', '{sum|avg}({interval})'],
  ['bool', '{bool_and|bool_or|every}({bool})'],
];

export function hasMinAndMax(family) {
  return !['bool', 'bytes', 'uuid'].includes(family);
}

export function direction(random) {
  return fill(random, '{||| DESC| DESC| ASC}{||| NULLS FIRST| NULLS LAST}');
}

/** Returns a column for a scope. In a window, DISTINCT and ORDER BY are not allowed. */
export function aggregateCall(expressions, scope, { inWindow = false } = {}) {
  const { random } = expressions;
  const call = plainCall(expressions, scope, inWindow);
  const plainScope = scope.filter(({ isAggregate }) => !isAggregate);
  const filter = random.chance(15) ? optional(` FILTER (WHERE ${expressions.tame('bool', plainScope, 1)})`) : '';
  return { family: call.family, sql: call.sql + filter, tame: false, isAggregate: true };
}

function plainCall(expressions, scope, inWindow) {
  const { random } = expressions;
  const family = expressions.family(scope);
  if (hasMinAndMax(family) && random.chance(30)) {
    return { family, sql: `${random.pick(['min', 'max'])}(${expressions.any(family, scope, 1)})` };
  }
  const texts = scope.filter((column) => column.family === 'text');
  if (texts.length > 0 && !inWindow && random.chance(10)) {
    const text = `${random.pick(texts).sql}::text`;
    const sql = `string_agg(${random.pick(['', 'DISTINCT '])}${text}, ',' ORDER BY ${text}${direction(random)})`;
    return { family: 'text', sql };
  }
  const [resultFamily, form] = random.pick(AGGREGATES);
  const sql = fill(random, form, (hole) => {
    if (hole === '~') return !inWindow && random.chance(25) ? 'DISTINCT ' : '';
    return hole === 'any' ? expressions.any(family, scope, 1) : expressions.tame(hole, scope, 1);
  });
  return { family: resultFamily, sql };
}

const FRAME_BOUNDS = [
  'UNBOUNDED PRECEDING AND {CURRENT ROW|UNBOUNDED FOLLOWING|1 FOLLOWING|1 PRECEDING}',
  '{1|2|5} PRECEDING AND {CURRENT ROW|1 PRECEDING|2 FOLLOWING|UNBOUNDED FOLLOWING}',
  'CURRENT ROW AND {CURRENT ROW|2 FOLLOWING|UNBOUNDED FOLLOWING}',
  '1 FOLLOWING AND {3|UNBOUNDED} FOLLOWING',
];

/** `rowKeys` tell the rows apart. Without them, only functions that treat peers alike are used. */
export function windowCall(expressions, scope, rowKeys) {
  const { random } = expressions;
  const sortable = scope.filter(({ family }) => family !== 'json');
  const partition = random.sample(sortable, 0, 1).map(({ sql }) => `PARTITION BY ${sql} `);
  const order = random.sample(sortable, 0, 2);
  const isTotal = rowKeys !== undefined && random.chance(50);
  const keys = [...order.map(({ sql }) => sql), ...(isTotal ? rowKeys : [])].map((sql) => sql + direction(random));
  const units = [...(isTotal ? ['ROWS', 'ROWS'] : []), ...(keys.length > 0 ? ['GROUPS'] : [])];
  if (keys.length === 1 && ['int', 'decimal', 'float'].includes(order[0]?.family)) units.push('RANGE', 'RANGE');
  const exclusion = '{||||| EXCLUDE CURRENT ROW| EXCLUDE GROUP| EXCLUDE TIES}';
  const frame =
    units.length > 0 && random.chance(60)
      ? optional(fill(random, ` ${random.pick(units)} BETWEEN ${random.pick(FRAME_BOUNDS)}${exclusion}`))
      : '';
  const call = windowFunction(expressions, scope, isTotal);
  const orderBy = keys.length > 0 ? `ORDER BY ${keys.join(', ')}` : '';
  return { family: call.family, sql: `${call.sql} OVER (${partition}${orderBy}${frame})`, tame: false };
}

function windowFunction(expressions, scope, isTotal) {
  const { random } = expressions;
  if (random.chance(45)) return aggregateCall(expressions, scope, { inWindow: true });
  const family = expressions.family(scope);
  const byPeers = [
    ['int', '{rank|dense_rank}()'],
    ['float', '{percent_rank|cume_dist}()'],
  ];
  const byPosition = [
    ['int', '{row_number()|ntile(3)}'],
    [family, '{lag|lead}({x}{|, 2|, 0|, -1})'],
    [family, '{lag|lead}({x}, 1, {x})'],
    [family, '{first_value|last_value}({x})'],
    [family, 'nth_value({x}, 2)'],
  ];
  const [resultFamily, form] = random.pick(isTotal ? [...byPeers, ...byPosition] : byPeers);
  return { family: resultFamily, sql: fill(random, form, () => expressions.any(family, scope, 0)) };
}
