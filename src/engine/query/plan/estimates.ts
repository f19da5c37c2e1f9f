// Tables keep no statistics but their row counts, so the rest are rules of thumb.
import { hasSubquery } from '../logical/analysis.js';
import type { Column, ColumnOrigin } from '../logical/column.js';
import { type Scalar, withoutRelabeling } from '../logical/scalar.js';

/** In rows of a table scan. */
export const COST = {
  scanStart: 30,
  keyLookup: 13,
  indexStart: 14,
  indexRow: 4,
  hashInsert: 8,
  hashProbe: 3,
  subquery: 10,
  /** In a cluster: a call to other members, and a row that they send. */
  remoteCall: 10_000,
  remoteRow: 50,
} as const;

/** A plan outlives the moment when it was made, so no table counts as empty. */
const MIN_TABLE_ROWS = 10;
const MAX_ROWS = 1e30;
const DEFAULT_DISTINCT_VALUES = 10;
const RANGE_SELECTIVITY = 0.2;
const UNKNOWN_SELECTIVITY = 0.5;
export const UNKNOWN_LIST_LENGTH = 10;
export const UNKNOWN_SOURCE_ROWS = 100;

export function tableRows(source: Pick<ColumnOrigin, 'tableRows'>): number {
  return Math.max(MIN_TABLE_ROWS, source.tableRows);
}

export function clampRows(rows: number): number {
  return Math.min(MAX_ROWS, Math.max(1, rows));
}

export function sortCost(rows: number, limit?: number): number {
  return rows * (2 + 2 * Math.log2(1 + Math.min(rows, limit ?? rows)));
}

export function distinctValues({ origin, type }: Column): number {
  if (type.kind === 'boolean') return 2;
  if (origin === undefined) return DEFAULT_DISTINCT_VALUES;
  const rows = tableRows(origin);
  const isUnique = origin.table.definition.indexes.some(
    ({ unique, columns }) => unique && columns.length === 1 && columns[0].column === origin.position,
  );
  return isUnique ? rows : Math.max(DEFAULT_DISTINCT_VALUES / 2, Math.sqrt(rows));
}

function distinctResults(scalar: Scalar): number | undefined {
  if (scalar.kind === 'cast') return distinctResults(scalar.args[0]);
  return scalar.kind === 'column' ? distinctValues(scalar.column) : undefined;
}

function equalSelectivity(left: Scalar, right?: Scalar): number {
  return 1 / (Math.max(distinctResults(left) ?? 0, (right && distinctResults(right)) ?? 0) || DEFAULT_DISTINCT_VALUES);
}

function selectivityOf(condition: Scalar): number {
  const { args } = condition;
  switch (condition.kind) {
    case 'compare':
      if (condition.operator === '=') return equalSelectivity(args[0], args[1]);
      return condition.operator === '<>' ? 1 - equalSelectivity(args[0], args[1]) : RANGE_SELECTIVITY;
    case 'inList':
      return Math.min(1, (args.length - 1) * equalSelectivity(args[0]));
    case 'anyElement':
      return Math.min(UNKNOWN_SELECTIVITY, UNKNOWN_LIST_LENGTH * equalSelectivity(args[0]));
    case 'isNull':
      return 1 / DEFAULT_DISTINCT_VALUES;
    case 'not':
      return Math.max(RANGE_SELECTIVITY, 1 - selectivityOf(args[0]));
    case 'and':
      return selectivity(args);
    case 'or':
      return 1 - args.reduce((missed, arg) => missed * (1 - selectivityOf(arg)), 1);
    default:
      return UNKNOWN_SELECTIVITY;
  }
}

/** The share of rows that pass all the conditions. */
export function selectivity(conditions: readonly Scalar[]): number {
  return conditions.reduce((share, condition) => share * selectivityOf(condition), 1);
}

export function filterCost(conditions: readonly Scalar[], rows: number): number {
  return conditions.some(hasSubquery) ? rows * COST.subquery : 0;
}

/** The origin of a column that some index starts with, if the expression is such a column. */
export function indexedOrigin(scalar: Scalar): ColumnOrigin | undefined {
  const inner = scalar.kind === 'cast' ? withoutRelabeling(scalar.args[0]) : scalar;
  if (inner.kind !== 'column' || inner.column.origin === undefined) return undefined;
  const { table, position } = inner.column.origin;
  return table.definition.indexes.some(({ columns }) => columns[0].column === position)
    ? inner.column.origin
    : undefined;
}

/** What a LIMIT or OFFSET is likely to be. */
export function likelyCount(count: Scalar): number {
  if (count.kind === 'cast') return likelyCount(count.args[0]);
  const sample = count.kind === 'literal' ? count.sample : count.kind === 'constant' ? count.value : undefined;
  if (sample === null) return MAX_ROWS;
  return typeof sample === 'number' ? Math.max(0, sample) : UNKNOWN_LIST_LENGTH;
}
