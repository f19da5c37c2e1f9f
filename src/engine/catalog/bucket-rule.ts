import type { BucketRule } from '../../sql/hashing/key-buckets.js';
import { BIGINT } from '../../sql/types/sql-type.js';
import type { Distribution, Partitioning, TableDefinition } from './definitions.js';

/** The declared columns whose values are the partitioning key. An expression or a row id has none. */
export function partitionColumns(by: Partitioning): readonly number[] {
  return by.kind === 'hash' ? by.columns : by.kind === 'range' || by.kind === 'list' ? [by.column] : [];
}

export function bucketRuleOf(
  { columns }: TableDefinition,
  { by, buckets }: Distribution & { readonly kind: 'partitioned' },
): BucketRule {
  if (by.kind === 'rowId' || by.kind === 'expression')
    return { types: [by.kind === 'rowId' ? BIGINT : by.type], buckets };
  const types = partitionColumns(by).map((column) => columns[column].type);
  if (by.kind === 'hash') return { types, buckets };
  return by.kind === 'range' ? { types, buckets, ranges: by.ranges } : { types, buckets, lists: by.lists };
}
