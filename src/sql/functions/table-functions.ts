import { SqlError } from '../sql-error.js';
import { CONTINUING_WORDS, RESERVED_WORDS } from '../syntax/lexer/keywords.js';
import { lowerBoundOf, ONE_CHAR, REGCLASS } from '../types/catalog-types.js';
import { comparatorFor } from '../types/compare.js';
import { addDecimals } from '../types/numbers/decimals.js';
import { exactSum } from '../types/numbers/integers.js';
import { BIGINT, DECIMAL, INTEGER, INTERVAL, type SqlType, TEXT, TIMESTAMP, TIMESTAMPTZ } from '../types/sql-type.js';
import { Decimal, Interval, type Row, type Value } from '../types/value.js';
import type { ValueContext } from '../types/value-context.js';
import { shiftInContext } from './datetime/datetime-operators.js';
import { shiftTimestamp } from './datetime/interval-arithmetic.js';
import type { Definition } from './overload.js';
import { fallback, OverloadTable } from './overload-table.js';

/** A function in FROM. */
export interface TableFunction {
  /** The caller casts the arguments to these. */
  readonly parameterTypes: readonly SqlType[];
  readonly columns: readonly { readonly name: string; readonly type: SqlType }[];
  /** Makes each row when it is asked for. Arguments may be NULL. */
  rows(context: ValueContext, ...args: Value[]): Iterable<Row>;
}

interface Steps {
  readonly type: SqlType;
  readonly zero: Value;
  /** The step where none is given. */
  readonly one?: Value;
  readonly advance: (value: never, step: never, context: ValueContext) => Value;
}

function series(type: SqlType, steps: Steps): Definition<TableFunction>[] {
  const compare = comparatorFor(type);
  function* rows(context: ValueContext, start: Value, stop: Value, step = steps.one): Iterable<Row> {
    if (start === null || stop === null || step === null || step === undefined) return;
    const direction = Math.sign(comparatorFor(steps.type)(step, steps.zero));
    if (direction === 0) throw new SqlError('22023', 'step size cannot equal zero');
    for (let value: Value = start; compare(value, stop) * direction <= 0; ) {
      yield [value];
      const next = steps.advance(value as never, step as never, context);
      // A step such as '1 month -29 days' is positive, but can stand still or go back.
      if (compare(next, value) * direction <= 0) throw new SqlError('22023', 'the step does not advance the series');
      value = next;
    }
  }
  const columns = [{ name: 'generate_series', type }];
  const signatures = [[type, type, steps.type], ...(steps.one === undefined ? [] : [[type, type]])];
  return signatures.map((parameterTypes) => ['generate_series', { parameterTypes, columns, rows }]);
}

/** Several arrays give a column each, and the shorter ones are filled with NULL. */
function unnest(types: readonly SqlType[]): TableFunction | undefined {
  const columns = types.flatMap((type) => (type.kind === 'array' ? [{ name: 'unnest', type: type.element }] : []));
  if (columns.length === 0 || columns.length < types.length) return undefined;
  return {
    parameterTypes: types,
    columns,
    *rows(_context: ValueContext, ...arrays: (readonly Value[] | null)[]): Iterable<Row> {
      const count = Math.max(...arrays.map((array) => array?.length ?? 0));
      for (let i = 0; i < count; i++) yield arrays.map((array) => array?.[i] ?? null);
    },
  };
}

/** Each element, and its place counted from 1. */
function expandArray(types: readonly SqlType[]): TableFunction | undefined {
  const [array] = types;
  if (types.length !== 1 || array.kind !== 'array') return undefined;
  return {
    parameterTypes: types,
    columns: [
      { name: 'x', type: array.element },
      { name: 'n', type: INTEGER },
    ],
    rows: (_context: ValueContext, items: readonly Value[] | null) => (items ?? []).map((item, at) => [item, at + 1]),
  };
}

function subscripts(types: readonly SqlType[]): TableFunction | undefined {
  if (types[0]?.kind !== 'array') return undefined;
  return fallback<TableFunction>({
    parameterTypes: [types[0], INTEGER],
    columns: [{ name: 'generate_subscripts', type: INTEGER }],
    rows: (_context: ValueContext, items: readonly Value[] | null, dimension: Value) =>
      dimension === 1 && items !== null ? items.map((_, at) => [at + lowerBoundOf(types[0])]) : [],
  })(types);
}

const KEYWORDS: TableFunction = {
  parameterTypes: [],
  columns: [
    { name: 'word', type: TEXT },
    { name: 'catcode', type: ONE_CHAR },
  ],
  rows: () =>
    [...RESERVED_WORDS, ...CONTINUING_WORDS].sort().map((word) => [word, RESERVED_WORDS.has(word) ? 'R' : 'U']),
};

/** No table is a partition of another in PostgreSQL's sense. */
const PARTITION_ANCESTORS: TableFunction = {
  parameterTypes: [REGCLASS],
  columns: [{ name: 'relid', type: REGCLASS }],
  rows: () => [],
};

const NO_TIME = new Interval(0, 0, 0);

const TABLE_FUNCTIONS = new OverloadTable<TableFunction>('function', [
  ...[INTEGER, BIGINT].flatMap((type) => series(type, { type, zero: 0, one: 1, advance: exactSum })),
  ...series(DECIMAL, { type: DECIMAL, zero: new Decimal(0, 0), one: new Decimal(1, 0), advance: addDecimals }),
  ...series(TIMESTAMP, { type: INTERVAL, zero: NO_TIME, advance: shiftTimestamp }),
  ...series(TIMESTAMPTZ, {
    type: INTERVAL,
    zero: NO_TIME,
    advance: (at, by, context) => shiftInContext(context, at, by),
  }),
  ['unnest', unnest],
  ['pg_get_keywords', KEYWORDS],
  ['pg_partition_ancestors', PARTITION_ANCESTORS],
  ['generate_subscripts', subscripts],
  ['_pg_expandarray', expandArray],
]);

/** Undefined if no form takes these arguments. Throws 42725 if several do equally well. */
export function resolveTableFunction(name: string, argumentTypes: readonly SqlType[]): TableFunction | undefined {
  return TABLE_FUNCTIONS.resolve(name, argumentTypes);
}

export function isTableFunction(name: string): boolean {
  return TABLE_FUNCTIONS.has(name);
}
