import type { EvictionPolicy, ExpiryPolicy, TableShape } from '../../storage/table/table-shape.js';
import { primaryKeyColumns, readsArchive, type TableDefinition } from './definitions.js';

const NO_LIMIT = Number.POSITIVE_INFINITY;

export function evictionPolicyOf({ eviction, maxPartBytes = NO_LIMIT }: TableDefinition): EvictionPolicy | null {
  if (eviction === undefined) return null;
  const { action, limit } = eviction;
  return {
    action,
    maxRows: limit.kind === 'rowCount' ? limit.maxRows : NO_LIMIT,
    maxBytes: limit.kind === 'memorySize' ? limit.maxBytes : maxPartBytes,
    yieldsToPressure: limit.kind === 'heapPercent',
  };
}

function expiryPolicyOf({ expiry }: TableDefinition): ExpiryPolicy | null {
  if (expiry === undefined) return null;
  const { entryLifeMs = NO_LIMIT, entryIdleMs = NO_LIMIT, tableLifeMs = NO_LIMIT, tableIdleMs = NO_LIMIT } = expiry;
  return { entryLifeMs, entryIdleMs, tableLifeMs, tableIdleMs };
}

export function storageShapeOf(definition: TableDefinition): TableShape {
  const { id, columns, indexes, distribution, persistent, asynchronous } = definition;
  return {
    id,
    columns,
    primaryKey: primaryKeyColumns(definition),
    indexes: indexes.filter(({ origin }) => origin !== 'primaryKey'),
    bucketCount: distribution.kind === 'partitioned' ? distribution.buckets : 0,
    eviction: evictionPolicyOf(definition),
    expiry: expiryPolicyOf(definition),
    persistence: !persistent ? 'none' : asynchronous ? 'asynchronous' : 'synchronous',
    isArchived: readsArchive(definition),
  };
}
