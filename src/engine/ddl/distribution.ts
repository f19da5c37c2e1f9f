import { SqlError } from '../../sql/sql-error.js';
import { printExpression } from '../../sql/syntax/print.js';
import type { Expression } from '../../sql/syntax/tree/expression.js';
import type { PartitionClause, TableClauses } from '../../sql/syntax/tree/table-clauses.js';
import { comparatorFor } from '../../sql/types/compare.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import { typeName, withoutModifiers } from '../../sql/types/type-name.js';
import { UTC_CONTEXT } from '../../sql/types/utc-context.js';
import type { Value } from '../../sql/types/value.js';
import { formatValue } from '../../sql/types/value-text.js';
import { bucketRuleOf } from '../catalog/bucket-rule.js';
import {
  type Distribution,
  type Partitioning,
  primaryKeyColumns,
  type TableDefinition,
} from '../catalog/definitions.js';
import { warn } from '../execution/notices.js';
import { compileStoredExpression } from '../writes/stored-expression.js';
import type { CatalogChange } from './catalog-change.js';
import { keyPositions } from './table-parts.js';

type Partitioned = Extract<Distribution, { kind: 'partitioned' }>;

const DEFAULT_BUCKETS = 113;
const MAX_BUCKETS = 32_767;

function invalid(message: string, position: number, hint?: string): SqlError {
  return new SqlError('42P16', message, { position, hint });
}

function constantOf(change: CatalogChange, table: TableDefinition, column: number, expression: Expression): Value {
  const { evaluate } = compileStoredExpression(change.catalog, table, expression, 'DEFAULT', table.columns[column]);
  return evaluate(change.execution, []);
}

function textsOf(groups: readonly (readonly Value[])[], type: SqlType): (string | null)[][] {
  return groups.map((group) => group.map((value) => (value === null ? null : formatValue(value, type, UTC_CONTEXT))));
}

/** A range takes in its lower bound, and leaves out its upper one. */
function rangesOf(
  change: CatalogChange,
  table: TableDefinition,
  clause: PartitionClause & { kind: 'partitionByRange' },
): Partitioning {
  const [column] = keyPositions(table, [clause.column]);
  const { type } = table.columns[column];
  const compare = comparatorFor(type);
  const isBelow = (low: Value, high: Value): boolean => low === null || high === null || compare(low, high) < 0;
  const ranges: Value[][] = [];
  for (const range of clause.ranges) {
    const [low, high] = [range.low, range.high].map((bound) => {
      const value = bound && constantOf(change, table, column, bound);
      if (value === null) throw invalid('a bound of a partition range cannot be NULL', range.position);
      return value ?? null;
    });
    if (!isBelow(low, high)) throw invalid('a partition range must start below its end', range.position);
    if (ranges.some(([otherLow, otherHigh]) => isBelow(low, otherHigh) && isBelow(otherLow, high))) {
      throw invalid('partition ranges must not overlap', range.position);
    }
    ranges.push([low, high]);
  }
  return { kind: 'range', column, ranges: textsOf(ranges, type) };
}

function listsOf(
  change: CatalogChange,
  table: TableDefinition,
  clause: PartitionClause & { kind: 'partitionByList' },
): Partitioning {
  const [column] = keyPositions(table, [clause.column]);
  const { type } = table.columns[column];
  const compare = comparatorFor(type);
  const seen: Value[] = [];
  const lists = clause.lists.map((list) =>
    list.map((expression) => {
      const value = constantOf(change, table, column, expression);
      if (seen.some((other) => (other === null || value === null ? other === value : compare(other, value) === 0))) {
        throw invalid('a value may appear only once in the partition lists', expression.position);
      }
      seen.push(value);
      return value;
    }),
  );
  return { kind: 'list', column, lists: textsOf(lists, type) };
}

function partitioningOf(
  change: CatalogChange,
  table: TableDefinition,
  clause: PartitionClause | undefined,
): Partitioning {
  const key = primaryKeyColumns(table);
  switch (clause?.kind) {
    case undefined:
      return key.length > 0 ? { kind: 'hash', columns: key } : { kind: 'rowId' };
    case 'partitionByPrimaryKey':
      if (key.length > 0) return { kind: 'hash', columns: key };
      throw invalid(
        `table "${table.name}" has no primary key to partition by`,
        clause.position,
        'Use PARTITION BY COLUMN.',
      );
    case 'partitionByColumns':
      return { kind: 'hash', columns: keyPositions(table, clause.columns) };
    case 'partitionByExpression': {
      const { type, immutable } = compileStoredExpression(change.catalog, table, clause.expression, 'PARTITION BY');
      if (immutable && type.kind !== 'array')
        return { kind: 'expression', sql: printExpression(clause.expression), type };
      const message = 'a partitioning expression must give one value, and always the same one for the same row';
      throw new SqlError('42P17', message, { position: clause.position });
    }
    case 'partitionByRange':
      return rangesOf(change, table, clause);
    case 'partitionByList':
      return listsOf(change, table, clause);
  }
}

/** The types of the values that choose a row's bucket. All kinds of varying text count as one. */
function keyTypesOf(table: TableDefinition, distribution: Partitioned): string {
  const { types } = bucketRuleOf(table, distribution);
  return types.map((type) => (type.kind === 'varchar' ? 'text' : typeName(withoutModifiers(type)))).join(', ');
}

function ruleOf(by: Partitioning): string {
  if (by.kind === 'range') return `by the ranges ${JSON.stringify(by.ranges)}`;
  return by.kind === 'list'
    ? `by the lists ${JSON.stringify(by.lists)}`
    : by.kind === 'rowId'
      ? 'by row id'
      : 'by hash';
}

/** Colocated tables must put equal keys in the same bucket, and that bucket on the same members. */
function checkColocation(table: TableDefinition, own: Partitioned, parent: TableDefinition, position: number): void {
  const theirs = parent.distribution as Partitioned;
  const groupsOf = ({ serverGroups }: TableDefinition): string => serverGroups.toSorted().join(', ') || 'none';
  const aspects: [string, unknown, unknown][] = [
    ['BUCKETS', own.buckets, theirs.buckets],
    ['REDUNDANCY', own.redundancy, theirs.redundancy],
    ['SERVER GROUPS', groupsOf(table), groupsOf(parent)],
    ['partitioning', ruleOf(own.by), ruleOf(theirs.by)],
    ['partitioning key types', keyTypesOf(table, own), keyTypesOf(parent, theirs)],
  ];
  const prefix = `table "${table.name}" cannot be colocated with "${parent.name}"`;
  for (const [aspect, ours, parents] of aspects) {
    if (ours !== parents) throw invalid(`${prefix}: they differ in ${aspect} (${ours} and ${parents})`, position);
  }
  if (own.by.kind === 'rowId')
    throw invalid(`${prefix}: they have no partitioning key`, position, 'Use PARTITION BY COLUMN.');
}

/** `table` has its columns, keys, server groups and eviction already. */
export function distributionOf(change: CatalogChange, table: TableDefinition, clauses: TableClauses): Distribution {
  const { distribution, colocateWith, buckets, redundancy } = clauses;
  const hasDelay = (clauses.recoveryDelayMs ?? clauses.startupRecoveryDelayMs) !== undefined;
  const destroys = table.eviction?.action === 'destroy';
  const partitionOnly = colocateWith ?? buckets ?? redundancy;
  if (distribution?.kind === 'replicate' && destroys) {
    throw invalid(
      `table "${table.name}" is replicated (REPLICATE), so it cannot use EVICTACTION DESTROY`,
      clauses.eviction?.position ?? distribution.position,
      'Partition the table, or use EVICTACTION OVERFLOW.',
    );
  }
  if (distribution?.kind === 'replicate' && partitionOnly !== undefined) {
    const message = `table "${table.name}" is replicated, so it cannot use COLOCATE WITH, BUCKETS or REDUNDANCY`;
    throw invalid(message, partitionOnly.position, 'Partition the table.');
  }
  if (distribution?.kind === 'replicate' || (distribution === undefined && !destroys && partitionOnly === undefined)) {
    if (hasDelay) warn(change, 'a recovery delay has no effect on a replicated table');
    return { kind: 'replicated' };
  }
  if (buckets !== undefined && (buckets.value < 1 || buckets.value > MAX_BUCKETS)) {
    throw new SqlError('22023', `BUCKETS must be from 1 to ${MAX_BUCKETS}`, { position: buckets.position });
  }
  const parent = colocateWith && change.catalog.table(colocateWith, change.searchPath).definition;
  const own: Partitioned = {
    kind: 'partitioned',
    by: partitioningOf(change, table, distribution),
    buckets: buckets?.value ?? DEFAULT_BUCKETS,
    redundancy: redundancy?.value ?? 0,
    recoveryDelayMs: clauses.recoveryDelayMs?.value,
    startupRecoveryDelayMs: clauses.startupRecoveryDelayMs?.value,
    colocatedWith: parent && { schema: parent.schema, name: parent.name },
  };
  if (colocateWith !== undefined && parent !== undefined) {
    if (parent.distribution.kind === 'replicated') {
      throw invalid(
        `table "${table.name}" cannot be colocated with "${parent.name}", which is replicated`,
        colocateWith.position,
      );
    }
    checkColocation(table, own, parent, colocateWith.position);
  }
  const isAlone = change.services.cluster === null;
  if (isAlone && own.redundancy > 0)
    warn(change, `REDUNDANCY ${own.redundancy} is recorded, but a single server keeps one copy of each row`);
  if (hasDelay && parent !== undefined) warn(change, `a colocated table has the recovery delays of "${parent.name}"`);
  else if (hasDelay && isAlone)
    warn(change, 'the recovery delay is recorded, but a single server has no copies to recover');
  return own;
}
