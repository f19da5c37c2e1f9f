import type { EvictionPolicy, TableShape } from '../../storage/table/table-shape.js';
import { primaryKeyColumns, type TableDefinition } from './definitions.js';

export function evictionPolicyOf({ eviction }: TableDefinition): EvictionPolicy | null {
  if (eviction === undefined) return null;
  const { action, limit } = eviction;
  return {
    action,
    maxRows: limit.kind === 'rowCount' ? limit.maxRows : Number.POSITIVE_INFINITY,
    maxBytes: limit.kind === 'memorySize' ? limit.maxBytes : Number.POSITIVE_INFINITY,
  };
}

export function storageShapeOf(definition: TableDefinition): TableShape {
  const { id, columns, indexes, distribution, persistent } = definition;
  return {
    id,
    columns,
    primaryKey: primaryKeyColumns(definition),
    indexes: indexes.filter(({ origin }) => origin !== 'primaryKey'),
    bucketCount: distribution.kind === 'partitioned' ? distribution.buckets : 0,
    eviction: evictionPolicyOf(definition),
    persistent,
  };
}
